// Jobs that each have their own PID namespace under one host name, as containers on a cluster do. It needs root.
import { existsSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { CLI } from "../support/cli.js";
import { scratchFolder } from "../support/data.js";
import {
  BATCH,
  type Production,
  partialsIn,
  production,
  SLOW,
  start,
  until,
} from "../tools/batch/support.js";

const scratch = scratchFolder();

describe.each([[["--mount-proc"]], [[]]])("in namespaces made with %j", (flags) => {
  /** The command is pid 1, or comes after so many other processes. */
  function contained(p: Production, args: string[], earlier = 0) {
    const shell = earlier
      ? ["sh", "-c", `for _ in $(seq ${earlier}); do /bin/true; done; "$@"; exit $?`, "sh"]
      : [];
    const unshare = ["unshare", "--pid", "--fork", "--kill-child", ...flags, ...shell];
    return start([...unshare, process.execPath, CLI, ...args], {
      cwd: p.cwd,
      env: { ...process.env, ...p.env },
    });
  }

  /** The innermost process under `pid`, as it is known outside. */
  function innermost(pid: number): number {
    const child = Number.parseInt(readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8"), 10);
    return child ? innermost(child) : pid;
  }

  async function stoppedWhileWriting(job: ReturnType<typeof start>, folder: string) {
    await until(() => partialsIn(folder).length > 0);
    const pid = innermost(job.child.pid);
    process.kill(pid, "SIGSTOP");
    return pid;
  }

  test.each(["2.h5", "1.h5"])("a run to a long name with %s spares the partial file of 1.h5", async (end) => {
    const p = await production(scratch, [SLOW]);
    const run = (name: string) => ["run", "run.conf", "-o", `${"a".repeat(48)}${name}`];
    const first = contained(p, run("1.h5"), 60);
    const pid = await stoppedWhileWriting(first, p.cwd);
    expect(await contained(p, [...run(end), "-e", "1"]).ended).toMatchObject({ code: 0 });
    process.kill(pid, "SIGCONT");
    expect(await first.ended).toMatchObject({ code: 0 });
  });

  test("a requeued shard does not take its own pid for a rival", async () => {
    const p = await production(scratch, [SLOW]);
    p.succeed(...BATCH, "--plan-only");
    const first = contained(p, ["shard", "out", "0"]);
    process.kill(await stoppedWhileWriting(first, p.at("out")), "SIGKILL");
    await first.ended;
    expect(await contained(p, ["shard", "out", "0"]).ended).toMatchObject({ code: 0 });
    expect([existsSync(p.at("out/shard-00000.h5")), partialsIn(p.at("out"))]).toEqual([true, []]);
  });

  test("a shard at work is not called killed from another namespace, and yields to a rival that wins", async () => {
    const p = await production(scratch, [SLOW]);
    p.succeed(...BATCH, "--plan-only");
    const first = contained(p, ["shard", "out", "0"], 60);
    const pid = await stoppedWhileWriting(first, p.at("out"));
    expect(await contained(p, BATCH).ended).toMatchObject({ code: 0 });
    expect(p.states()).toEqual(["running"]);
    p.succeed("shard", "out", "0");
    process.kill(pid, "SIGCONT");
    expect(await first.ended).toMatchObject({ code: 0 });
  });
});
