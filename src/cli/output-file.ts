import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileError } from '../base/text-file';

/** A file that appears whole or not at all. It is written under another name, and renamed at the end. */
export class OutputFile {
  private readonly fd: number;
  private readonly target: string;
  /** Absent for a pipe or a device, which cannot be replaced and so is written directly. */
  private readonly temporaryPath?: string;

  constructor(private readonly path: string) {
    const existing = this.attempt(() => fs.statSync(path, { throwIfNoEntry: false }));
    this.target = existing?.isFile() ? fs.realpathSync(path) : path;
    if (!existing || existing.isFile())
      this.temporaryPath = join(
        dirname(this.target),
        `.${basename(this.target).slice(0, 100)}.${randomUUID()}`,
      );
    this.fd = this.attempt(() => fs.openSync(this.temporaryPath ?? path, 'w', existing?.mode));
    process.on('exit', () => this.temporaryPath && fs.rmSync(this.temporaryPath, { force: true }));
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));
  }

  write(bytes: string | Buffer): void {
    this.attempt(() => fs.writeFileSync(this.fd, bytes));
  }

  finish(): void {
    this.attempt(() => {
      if (this.temporaryPath) fs.fsyncSync(this.fd);
      fs.closeSync(this.fd);
      if (this.temporaryPath) fs.renameSync(this.temporaryPath, this.target);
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
