import { createHash } from "node:crypto";
import { open } from "node:fs/promises";

export async function sha256OfFile(path: string, signal?: AbortSignal): Promise<string> {
  const [hash, block, file] = [createHash("sha256"), Buffer.allocUnsafe(1 << 20), await open(path)];
  try {
    for (;;) {
      const { bytesRead } = await file.read(block);
      if (bytesRead === 0) return hash.digest("hex");
      signal?.throwIfAborted();
      hash.update(block.subarray(0, bytesRead));
    }
  } finally {
    await file.close();
  }
}
