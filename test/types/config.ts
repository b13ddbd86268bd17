import { type Config, type ConfigInput, defineConfig, loadConfig } from "detsim";
import { mm, ms, type Time } from "detsim/units";
import { expectTypeOf } from "vitest";

declare const config: Config;
declare const overrides: Partial<ConfigInput>;

expectTypeOf<Config>().toExtend<ConfigInput>();
expectTypeOf(config.buffer_params.max_time).toEqualTypeOf<Time>();
defineConfig({ ...config, files_in: "a.h5", event_range: [3, "last"], seed: undefined });
loadConfig("a.conf", { overrides });
loadConfig("a.conf", { overrides: { physics_params: { lifetime: ms(3) } } });

// @ts-expect-error a length is not a time
defineConfig({ ...config, physics_params: { ...config.physics_params, lifetime: mm(12) } });
// @ts-expect-error an unknown key
defineConfig({ ...config, sed: 1 });
// @ts-expect-error an unknown compression
defineConfig({ ...config, compression: "GZIP" });
// @ts-expect-error the physics has no defaults
defineConfig({ detector_db: "new" });
// @ts-expect-error a resolved configuration is read-only
config.physics_params.el_gain = 1;
