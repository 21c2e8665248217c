// Confluent's rule sets, which its own serializers run and Tidemill does not.
import { quote, UsageError } from '../base/errors';
import { isObject, type JsonObject } from '../base/json';

/** The rules in a registry's answer that are switched on. */
export function activeRules({ ruleSet }: JsonObject): JsonObject[] {
  const rules = isObject(ruleSet) ? Object.values(ruleSet).flat() : [];
  return rules.filter(isObject).filter(({ disabled }) => disabled !== true);
}

export function describeRule({ name, type }: JsonObject): string {
  return `${quote(String(name))} of the type ${quote(String(type))}`;
}

/** Steps would compute on ciphertext, and readers of the output would not know that it is one. */
export function encryptionRefusal(found: JsonObject, schemaName: string): UsageError | undefined {
  const rule = activeRules(found).find(({ type }) => /^ENCRYPT/i.test(String(type)));
  return (
    rule &&
    new UsageError(
      'ENCRYPTED_SCHEMA',
      `${schemaName} has the rule ${describeRule(rule)}, and Tidemill neither encrypts nor decrypts; ` +
        'with registry.rules: ignore, values are read and written as they are',
    )
  );
}
