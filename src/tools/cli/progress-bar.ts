// A bar on the terminal's last line.
import type { Progress } from "../inspect/listed-events.js";

export type { Progress };

const WIDEST_BAR = 30;
const NARROWEST_BAR = 5;
const REDRAW_MS = 100;

/** The bar and its figures in fewer than `columns` characters, since a line that wraps cannot be redrawn. */
export function barLine({ done, total, things }: Progress, secondsLeft: number, columns: number): string {
  const count = `${done}/${total}`;
  const left = Number.isFinite(secondsLeft) ? `, ${Math.ceil(secondsLeft)} s left` : "";
  const room = columns - 1;
  const text = [`${count} ${things}${left}`, `${count} ${things}`, count].find(
    ({ length }) => length + 1 + NARROWEST_BAR <= room,
  );
  if (text === undefined) return count.length <= room ? count : "";
  const width = Math.min(WIDEST_BAR, room - text.length - 1);
  const filled = Math.round(width * Math.min(1, done / Math.max(1, total)));
  return `${"█".repeat(filled).padEnd(width, "░")} ${text}`;
}

/** Draws on the standard error if that is a terminal, and does nothing otherwise. */
export class ProgressBar {
  readonly isShown = Boolean(process.stderr.isTTY) && process.env.TERM !== "dumb";
  #drawnAt: number | undefined;
  #first: (Progress & { readonly at: number }) | undefined;

  draw(progress: Progress): void {
    if (!this.isShown) return;
    const now = performance.now();
    if (this.#first?.things !== progress.things || progress.done < this.#first.done) {
      this.#first = { ...progress, at: now };
    } else if (this.#drawnAt !== undefined && now - this.#drawnAt < REDRAW_MS) return;
    this.#drawnAt = now;
    const secondsEach = (now - this.#first.at) / 1000 / (progress.done - this.#first.done);
    const line = barLine(
      progress,
      secondsEach * (progress.total - progress.done),
      process.stderr.columns || 80,
    );
    process.stderr.write(`\r${line}\x1b[K`);
  }

  clear(): void {
    if (this.#drawnAt !== undefined) process.stderr.write("\r\x1b[K");
    this.#drawnAt = undefined;
  }
}
