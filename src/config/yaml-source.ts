// A parsed YAML file that knows the line and column of each value.
import { dirname, resolve } from 'node:path';
import * as yaml from 'yaml';
import { messageOf, UsageErrors, UsageError } from '../base/errors';
import { readText } from '../base/text-file';
import { asWritten, type FilledText } from '../sql/secrets/filled-text';
import type { ConfigPath, StepError } from '../sql/step-error';
import type { Mistake, ConfigLocation, ConfigSource } from './source';
import { Variables, type Environment } from './variables';

export interface YamlOptions {
  /** The variables for `${NAME}`. If this is absent, nothing is substituted. */
  readonly environment?: Environment;
  /** What an unquoted number or boolean becomes. By default it stays the text that was typed. */
  readonly plainValue?: (text: string, value: unknown, configPath: ConfigPath) => unknown;
}

export function readYamlFile(path: string, options: YamlOptions = { environment: process.env }): YamlSource {
  return new YamlSource(readText(path), path, options);
}

const QUOTE_IT = 'put the whole value in double quotes';
const ADVICE: Partial<Record<yaml.ErrorCode, string>> = {
  TAB_AS_INDENT: 'a tab cannot indent YAML; use spaces',
  DUPLICATE_KEY: 'this key is given twice',
  MULTIPLE_DOCS: 'a second YAML document starts here; keep one to a file',
  BLOCK_AS_IMPLICIT_KEY: `a value holds ": ", or the line below is indented too far; if the first, ${QUOTE_IT}`,
  BAD_SCALAR_START: `YAML does not let a value start with this character; ${QUOTE_IT}`,
  BAD_DQ_ESCAPE: 'in double quotes a backslash starts an escape; write \\\\, or leave the quotes out',
  TAG_RESOLVE_FAILED: `in YAML a leading ! starts a tag; ${QUOTE_IT}`,
};

/** Characters that come along when text is pasted from a document or a web page. */
const PASTE_ARTIFACTS: [sign: RegExp, advice: string][] = [
  [/[“”‘’]/, 'this line has curly quotes; use straight ones'],
  [/[\u00a0\u2000-\u200b\u3000]/, 'this line has a no-break or other unusual space; use a plain one'],
  [/^```/, 'remove the Markdown fence around the YAML'],
];

export class YamlSource implements ConfigSource {
  readonly data: unknown;
  readonly folder: string;
  readonly mistakes: Mistake[] = [];
  /** The values and keys that have a `${NAME}` in them. */
  private readonly filled = new Map<yaml.Scalar, FilledText>();
  private readonly document: yaml.Document;
  private readonly lines = new yaml.LineCounter();

  constructor(
    private readonly text: string,
    private readonly path: string,
    { environment, plainValue = (typed): string => typed }: YamlOptions = {},
  ) {
    this.folder = dirname(resolve(path));
    const variables = environment && new Variables(environment);
    this.document = yaml.parseDocument(variables?.mask(text) ?? text, {
      lineCounter: this.lines,
      prettyErrors: false,
      merge: true,
      logLevel: 'error',
    });
    this.checkSyntax();
    yaml.visit(this.document, {
      Scalar: (role, node, ancestors) => {
        if (typeof node.value === 'symbol') return;
        if (typeof node.value !== 'string') {
          const typed = node.source ?? '';
          const isText = role === 'key' || (typed !== '' && isSql(configPathOf(ancestors, node)));
          if (isText || node.value !== null)
            node.value = isText ? typed : plainValue(typed, node.value, configPathOf(ancestors, node));
        } else if (variables) {
          const filled = variables.substitute(node.value, (message, offset) =>
            this.mistakes.push({
              configPath: configPathOf(ancestors, node),
              isKey: role === 'key',
              message,
              offset,
            }),
          );
          node.value = filled.text;
          if (filled.substitutions.length > 0) this.filled.set(node, filled);
        }
      },
    });
    try {
      this.data = this.document.toJS();
    } catch (error) {
      throw new UsageError('INVALID_YAML', `${path}: ${messageOf(error)}`);
    }
  }

  filledTexts(): FilledText[] {
    return [...this.filled.values()];
  }

  locate({ configPath, isKey, offset }: ConfigLocation): string {
    const node = this.nodeAt(configPath, isKey);
    const start = node?.range?.[0] ?? 0;
    return this.position(
      offset !== undefined && yaml.isScalar(node) ? this.fileOffsetOf(node, offset) : start,
    );
  }

  adviceOn({ text, code }: StepError): string | undefined {
    const node = this.nodeAt(text.configPath, text.isKey);
    if (!yaml.isScalar(node)) return undefined;
    if (node.type === 'QUOTE_SINGLE' && code.startsWith('UNRESOLVED_COLUMN') && /^[\w ${}-]*$/.test(text.sql))
      return `YAML takes the quotes off. For the text, write "'${text.sql}'".`;
    const isCutShort =
      node.type === 'PLAIN' &&
      code === 'PARSE_SYNTAX_ERROR' &&
      /^(,| +#)/.test(this.text.slice(node.range![1]));
    return isCutShort ? `YAML ends the value at the comma or the #; ${QUOTE_IT}.` : undefined;
  }

  private checkSyntax(): void {
    const { errors, warnings } = this.document;
    const oddIndent = /^ *[\u00a0\u2000-\u200b\u3000]/m.exec(this.text);
    const all = [...errors, ...warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED')];
    // Only one error is reported, since the later ones mostly follow from it.
    const first = all.find(({ code }) => code === 'TAB_AS_INDENT') ?? all[0];
    if (oddIndent && !first?.code.startsWith('TAB'))
      this.failAt(
        oddIndent.index + oddIndent[0].length - 1,
        'a no-break or other unusual space cannot indent YAML; use plain spaces',
      );
    if (!first) return;
    const line = this.text.split('\n')[this.lines.linePos(first.pos[0]).line - 1] ?? '';
    const advice = PASTE_ARTIFACTS.find(([sign]) => sign.test(line))?.[1] ?? ADVICE[first.code];
    const startsQuoted = /(:|^\s*-)\s+['"]/.test(line) && first.code === 'UNEXPECTED_TOKEN';
    this.failAt(
      first.pos[0],
      advice ?? `this is not valid YAML: ${first.message}${startsQuoted ? `; ${QUOTE_IT}` : ''}`,
    );
  }

  private failAt(at: number, message: string): never {
    throw new UsageErrors([new UsageError('INVALID_YAML', `${this.position(at)}: ${message}`)]);
  }

  private position(at: number): string {
    const { line, col } = this.lines.linePos(at);
    return `${this.path}:${Math.max(1, line)}:${Math.max(1, col)}`;
  }

  /** The node at a path. If the path does not exist, the key of its nearest ancestor that does. */
  private nodeAt(configPath: ConfigPath, isKey = false): yaml.Node | undefined {
    let node: yaml.Node | undefined = this.document.contents ?? undefined;
    let key: yaml.Node | undefined;
    for (const part of configPath) {
      const parent: yaml.Node | undefined = yaml.isAlias(node) ? node.resolve(this.document) : node;
      if (typeof part === 'number' && !yaml.isSeq(parent)) continue;
      if (yaml.isSeq(parent) && yaml.isNode(parent.items[part as number])) {
        node = key = parent.items[part as number] as yaml.Node;
        continue;
      }
      const pair = yaml.isMap(parent)
        ? parent.items.find((item) => yaml.isScalar(item.key) && item.key.value === part)
        : undefined;
      if (!pair) return yaml.isScalar(parent) && parent.source ? parent : (key ?? node);
      key = pair.key as yaml.Node;
      node = yaml.isNode(pair.value) && pair.value.range?.[0] !== pair.value.range?.[1] ? pair.value : key;
    }
    return isKey ? key : node;
  }

  /**
   * Maps an offset in a value, as it was written, to one in the file. Quoting and folding only add
   * characters, so it matches them in order.
   */
  private fileOffsetOf(node: yaml.Scalar, offset: number): number {
    const [start, end] = node.range!;
    const filled = this.filled.get(node);
    const value = filled ? asWritten(filled) : String(node.value);
    const isBlock = node.type?.startsWith('BLOCK');
    let at = isBlock ? this.text.indexOf('\n', start) : node.type === 'PLAIN' ? start : start + 1;
    for (let i = 0; i <= offset && i < value.length; i++) {
      if (/\s/.test(value[i])) continue;
      const found = this.text.indexOf(value[i], at);
      if (found < 0 || found >= end) return start;
      if (i === offset) return found;
      at = found + 1;
    }
    return at;
  }
}

function configPathOf(ancestors: readonly unknown[], node: yaml.Node): ConfigPath {
  return ancestors.flatMap((ancestor, i): ConfigPath => {
    if (yaml.isPair(ancestor))
      return [String(yaml.isScalar(ancestor.key) ? ancestor.key.value : ancestor.key)];
    return yaml.isSeq(ancestor) ? [ancestor.items.indexOf(ancestors[i + 1] ?? node)] : [];
  });
}

/** Whether the value at this path is SQL. If so, `null` and `1.50` must stay as they were typed. */
function isSql(configPath: ConfigPath): boolean {
  return (
    configPath.slice(0, -2).includes('steps') && (configPath[0] === 'steps' || configPath[0] === 'output')
  );
}
