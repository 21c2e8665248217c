import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileError } from '../base/text-file';

/** A file that appears whole or not at all. It is written under another name, and renamed at the end. */
export class OutputFile {
  private readonly fd: number;
  private readonly target: string;
  /** A pipe or a device cannot be replaced, and is written directly. */
  private readonly draft?: string;

  constructor(private readonly path: string) {
    const existing = this.attempt(() => fs.statSync(path, { throwIfNoEntry: false }));
    this.target = existing?.isFile() ? fs.realpathSync(path) : path;
    if (!existing || existing.isFile())
      this.draft = join(dirname(this.target), `.${basename(this.target).slice(0, 100)}.${randomUUID()}`);
    this.fd = this.attempt(() => fs.openSync(this.draft ?? path, 'w', existing?.mode));
    process.on('exit', () => this.draft && fs.rmSync(this.draft, { force: true }));
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));
  }

  write(bytes: string | Buffer): void {
    this.attempt(() => fs.writeFileSync(this.fd, bytes));
  }

  finish(): void {
    this.attempt(() => {
      if (this.draft) fs.fsyncSync(this.fd);
      fs.closeSync(this.fd);
      if (this.draft) fs.renameSync(this.draft, this.target);
    });
  }

  private attempt<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw fileError('write', this.path, error);
    }
  }
}
