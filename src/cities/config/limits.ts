/** Bytes in one configuration file. */
export const MAX_CONFIG_BYTES = 16 * 1024 * 1024;
/** Files that include one another in a chain, not counting the first. */
export const MAX_INCLUDE_DEPTH = 32;
/** `include` calls in all. Depth alone does not bound files that each include the next twice. */
export const MAX_INCLUDES = 1000;
/** Brackets, signs, powers and blocks inside one another. */
export const MAX_EXPRESSION_DEPTH = 100;
/** Names and values written in one statement. */
export const MAX_STATEMENT_VALUES = 2_000_000;
/** Characters and items that may be joined, copied or gone through in all. A step of a loop counts as ten. */
export const MAX_JOINED_ITEMS = 10_000_000;
/** Problems listed before reading stops. */
export const MAX_CONFIG_PROBLEMS = 50;
export const MAX_THREADS = 1024;
export const MAX_SEED = Number.MAX_SAFE_INTEGER;
