// Writes the API reference into a folder, from the doc comments in the built package's declarations.
// Usage: node scripts/reference/generate.mjs FOLDER [--strict]. With --strict, a missing doc comment is a failure.
import { join } from "node:path";
import { Application, Converter, ReflectionKind } from "typedoc";
import { ROOT, readManifest } from "../lib/project.mjs";

const [out, flag] = process.argv.slice(2);
const { name, exports } = readManifest();
/** The name that a program imports, by the path of its declarations. */
const modules = new Map(
  Object.entries(exports).flatMap(([subpath, target]) =>
    typeof target === "string" ? [] : [[join(ROOT, target.types), subpath.replace(".", name)]],
  ),
);

/** @type {import("typedoc").TypeDocOptions & import("typedoc-plugin-markdown").PluginOptions} */
const options = {
  name: "API reference",
  entryPoints: [...modules.keys()],
  tsconfig: join(ROOT, "scripts/reference/declarations.json"),
  plugin: ["typedoc-plugin-markdown"],
  out,
  router: "module",
  flattenOutputFiles: true,
  readme: "none",
  logLevel: "Warn",
  sort: ["kind", "source-order"],
  skipErrorChecking: true,
  disableSources: true,
  excludeExternals: true,
  excludeInternal: true,
  excludeProtected: true,
  hidePageHeader: true,
  useCodeBlocks: true,
  expandParameters: true,
  parametersFormat: "table",
  interfacePropertiesFormat: "table",
  classPropertiesFormat: "table",
  typeAliasPropertiesFormat: "table",
  typeDeclarationFormat: "table",
  tableColumnSettings: { hideModifiers: true, hideInherited: true, hideOverrides: true },
};

/**
 * An export, or a member of one. A member that is inherited is asked for where it is declared.
 * @param {import("typedoc").DeclarationReflection} item
 */
function needsComment(item) {
  if (item.isReference() || item.parent?.kindOf(ReflectionKind.Module)) return !item.isReference();
  const isMember = item.kindOf(ReflectionKind.Property | ReflectionKind.Method | ReflectionKind.Accessor);
  const isDeclaredElsewhere = item.inheritedFrom?.reflection || item.overwrites;
  return (
    isMember &&
    item.parent?.parent?.kindOf(ReflectionKind.Module) &&
    !isDeclaredElsewhere &&
    !item.name.startsWith("[")
  );
}

/** @param {import("typedoc").DeclarationReflection} item */
function hasComment(item) {
  const called = item.type?.type === "reflection" ? item.type.declaration.getAllSignatures() : [];
  return [item, ...item.getAllSignatures(), ...called].some((part) => part.hasComment());
}

const application = await Application.bootstrapWithPlugins(options);
application.converter.on(Converter.EVENT_CREATE_DECLARATION, (context, item) => {
  if (!item.kindOf(ReflectionKind.Module)) return;
  const file = context.getSymbolFromReflection(item)?.declarations?.[0]?.getSourceFile().fileName ?? "";
  item.name = modules.get(join(file)) ?? item.name;
});
const project = await application.convert();
if (!project) throw new Error("TypeDoc could not read dist/. Run `npm run build` first.");
await application.generateOutputs(project);

const lacking = Object.values(project.reflections)
  .filter((item) => item.isDeclaration() && needsComment(item) && !hasComment(item))
  .map((item) => item.getFriendlyFullName());
const isFaulty = flag === "--strict" && lacking.length > 0;
if (isFaulty) console.error(`These public items have no doc comment:\n  ${lacking.join("\n  ")}`);
if (isFaulty || application.logger.hasErrors()) process.exitCode = 1;
