/** For a caller that was given none, and will report the one it used. */
export const freshSeed = (): number => Math.floor(Math.random() * 2 ** 48);
