// Maps the `sasl.*` properties to the keys of `kafka.sasl`.
import { fileURLToPath } from 'node:url';
import { TOKEN_KEYS } from '../credentials';
import { PropertyError, withoutProvider } from './client-properties';
import type { ClientProperties, Overrides, PropertySetting, PropertySettings } from './client-properties';
import { parseJaas } from './jaas';
import type { Property } from './syntax';

const MECHANISMS = ['PLAIN', 'SCRAM-SHA-256', 'SCRAM-SHA-512', 'OAUTHBEARER'];
const USE_A_MODULE = 'set kafka.sasl.tokenModule to a module that gives the token';
const USE_MSK_MODULE =
  "for MSK's IAM, set kafka.sasl to { mechanism: oauthbearer, tokenModule: ... } as in docs/connecting.md";
const USE_A_PASSWORD = 'set kafka.sasl.username and kafka.sasl.password';

const CLASS_KEYS = /^sasl\.((login|client)\.callback\.handler|login|oauthbearer\.jwt\.retriever)\.class$/;
/**
 * Java classes whose work is built in here: sending a password, reading a token file, or OAuth client
 * credentials.
 */
const KNOWN_CLASSES = [
  /\.kafka\.common\.security\.(plain\.Plain|scram\.Scram|oauthbearer\.OAuthBearer)LoginModule$/,
  /\.kafka\.common\.security\.oauthbearer\.(secured\.)?OAuthBearerLoginCallbackHandler$/,
  /\.kafka\.common\.security\.oauthbearer\.(Default|ClientCredentials|File)JwtRetriever$/,
  /^io\.strimzi\.kafka\.oauth\.client\.JaasClientOauthLoginCallbackHandler$/,
];
/** Not supported: OAuth grants other than client credentials, and separate certificates for the token endpoint. */
const OTHER_GRANT_KEYS = /^(sasl\.oauthbearer\.(config|assertion\..*|metadata\..*)|https\.ca\..*)$/;
const OTHER_GRANT_OPTIONS =
  /^(unsecuredLogin\w+|(oauth\.)?ssl\.[a-z.]+|oauth\.(audience|(refresh|password|client\.assertion|client\.credentials)[a-z.]*))$/;

/** `protocol` is the `security.protocol` property. It is absent if only the YAML asks for SASL. */
export function saslSettings(
  file: ClientProperties,
  fromYaml: Overrides,
  protocol?: Property,
): PropertySettings {
  const mechanism = 'mechanism' in fromYaml ? undefined : mechanismIn(file, protocol);
  const chosen = fromYaml.mechanism ?? mechanism?.value;
  if (typeof chosen !== 'string') return {};
  return {
    mechanism,
    ...(/^\s*oauth/i.test(chosen) ? tokenLogin(file, fromYaml) : passwordLogin(file, fromYaml)),
  };
}

function mechanismIn(file: ClientProperties, protocol?: Property): Property | undefined {
  const property = file.take('sasl.mechanism', 'sasl.mechanisms');
  const supported = `the mechanisms are ${MECHANISMS.join(', ')}`;
  if (!property && protocol)
    throw new PropertyError(
      protocol,
      `asks for SASL with no sasl.mechanism, which means GSSAPI, and that is not supported; ${supported}`,
    );
  if (!property || MECHANISMS.includes(property.value.toUpperCase())) return property;
  const name = /^[\w-]{1,20}$/.test(property.value) ? property.value : 'an unknown mechanism';
  const advice = /MSK/i.test(name) ? USE_MSK_MODULE : supported;
  throw new PropertyError(property, `asks for ${name}, which is not supported; ${advice}`);
}

function passwordLogin(file: ClientProperties, fromYaml: Overrides): PropertySettings {
  if ('username' in fromYaml && 'password' in fromYaml) return {};
  if (!('password' in fromYaml)) refuseUnknownClasses(file, USE_A_PASSWORD);
  const jaas = new JaasOptions(file, USE_A_PASSWORD);
  const delegation = jaas.get('tokenauth');
  if (delegation?.value.toLowerCase() === 'true')
    throw new PropertyError(delegation, 'asks for a delegation token, which is not supported');
  return {
    username: 'username' in fromYaml ? undefined : (jaas.get('username') ?? file.take('sasl.username')),
    password: 'password' in fromYaml ? undefined : (jaas.get('password') ?? file.take('sasl.password')),
  };
}

function tokenLogin(file: ClientProperties, fromYaml: Overrides): PropertySettings {
  const hasYamlSource = TOKEN_KEYS.some((key) => key in fromYaml);
  if (!hasYamlSource) refuseUnknownClasses(file, USE_A_MODULE);
  const jaas = new JaasOptions(file, hasYamlSource ? undefined : USE_A_MODULE);
  if (!hasYamlSource) refuseOtherGrants(file, jaas);
  const source = hasYamlSource ? {} : tokenSource(file, jaas);
  const forEndpoint = (key: string, keys: string[], options: string[]): PropertySetting | undefined =>
    key in fromYaml || !(fromYaml.tokenUrl ?? source.tokenUrl)
      ? undefined
      : (file.take(...keys.map((name) => `sasl.oauthbearer.${name}`)) ?? jaas.get(...options));
  return {
    ...source,
    clientId: forEndpoint(
      'clientId',
      ['client.credentials.client.id', 'client.id'],
      ['clientId', 'oauth.client.id'],
    ),
    clientSecret: forEndpoint(
      'clientSecret',
      ['client.credentials.client.secret', 'client.secret'],
      ['clientSecret', 'oauth.client.secret'],
    ),
    scope: forEndpoint('scope', ['scope'], ['scope', 'oauth.scope']),
    extensions: 'extensions' in fromYaml ? undefined : extensions(file, jaas),
  };
}

function tokenSource(file: ClientProperties, jaas: JaasOptions): PropertySettings {
  const token = jaas.get('oauth.access.token');
  if (token) return { token };
  const location = jaas.get('oauth.access.token.location');
  if (location) return { tokenFile: { ...location, value: file.pathOf(location.value) } };

  file.takeRaw('sasl.oauthbearer.method');
  const url = file.take('sasl.oauthbearer.token.endpoint.url') ?? jaas.get('oauth.token.endpoint.uri');
  if (!url?.value.startsWith('file:')) return { tokenUrl: url };
  try {
    return { tokenFile: { ...url, value: fileURLToPath(url.value) } };
  } catch {
    throw new PropertyError(url, 'must name a file as in file:///path/to/token');
  }
}

function extensions(file: ClientProperties, jaas: JaasOptions): PropertySetting | undefined {
  const prefix = /^(extension_|oauth\.sasl\.extension\.)/;
  const options = jaas.names.filter((name) => prefix.test(name));
  if (options.length > 0) {
    const pairs = options.map((name) => [name.replace(prefix, ''), jaas.get(name)!.value]);
    return { line: jaas.get(options[0])!.line, value: Object.fromEntries(pairs) };
  }
  const list = file.take('sasl.oauthbearer.extensions');
  if (!list) return undefined;
  const pairs = list.value.split(',').map((pair) => /^\s*(\w+)=(.*)$/.exec(pair)?.slice(1));
  if (pairs.includes(undefined)) throw new PropertyError(list, 'must be as in name=value,name=value');
  return { line: list.line, value: Object.fromEntries(pairs as string[][]) };
}

function refuseOtherGrants(file: ClientProperties, jaas: JaasOptions): void {
  const option = jaas.names.find((name) => OTHER_GRANT_OPTIONS.test(name));
  const [other] = [
    ...(option ? [jaas.get(option)!] : []),
    ...file.matching(OTHER_GRANT_KEYS),
    ...file
      .matching(/^sasl\.oauthbearer\.grant\.type$/)
      .filter(({ value }) => value !== 'client_credentials'),
  ];
  if (!other) return;
  const advice = /\b(ssl|https)\./.test(other.key)
    ? "set kafka.sasl.tokenUrl, and give the endpoint's certificate in the variable NODE_EXTRA_CA_CERTS"
    : USE_A_MODULE;
  throw new PropertyError(other, `is not supported; ${advice}`);
}

function refuseUnknownClasses(file: ClientProperties, advice: string): void {
  for (const { key } of file.matching(CLASS_KEYS)) {
    const property = file.take(key)!;
    refuseUnknownClass(property, property.value, advice);
  }
}

function refuseUnknownClass(property: Property, name: string, advice: string): void {
  if (KNOWN_CLASSES.some((pattern) => pattern.test(name))) return;
  const shown = /^(\w+\.)+[A-Z][\w$]*$/.test(name) ? `the Java class ${name}` : 'a Java class';
  const way = name.includes('.msk.') ? USE_MSK_MODULE : advice;
  throw new PropertyError(property, `needs ${shown}, which cannot run here; ${way}`);
}

/** The options in `sasl.jaas.config`, each as a property of its own. */
class JaasOptions {
  private readonly property?: Property;
  private readonly options: ReadonlyMap<string, string> = new Map();

  /**
   * With `advice`, an unknown login module is an error that ends in that advice. Without, the module is
   * ignored.
   */
  constructor(
    private readonly file: ClientProperties,
    advice?: string,
  ) {
    [this.property] = file.matching(/^sasl\.jaas\.config$/);
    if (!this.property) return;
    const entry = parseJaas(this.property.value);
    if (entry) this.options = entry.options;
    if (advice === undefined) return;
    if (!entry)
      throw new PropertyError(
        withoutProvider(this.property),
        'must be as in: a.LoginModule required username="..." password="...";  Check its quotes and its semicolon, and end each line but the last with a backslash',
      );
    refuseUnknownClass(this.property, entry.module, advice);
    file.takeRaw(this.property.key);
  }

  get names(): string[] {
    return [...this.options.keys()];
  }

  /** The first of these options that is set. */
  get(...names: string[]): Property | undefined {
    const name = names.find((name) => this.options.has(name));
    if (name === undefined) return undefined;
    const property = this.file.takeRaw('sasl.jaas.config')!;
    const shown = name.replace(/^(extension_|oauth\.sasl\.extension\.).*/s, 'an extension');
    return withoutProvider({
      ...property,
      key: `${shown} in ${property.key}`,
      value: this.options.get(name)!,
    });
  }
}
