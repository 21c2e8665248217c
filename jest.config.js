const common = {
  transform: { '\\.ts$': '<rootDir>/test/support/jest-transform.js' },
  // Looking up a global is slow in Jest's sandbox. These become local variables of each module.
  sandboxInjectedGlobals: ['Array', 'BigInt', 'Buffer', 'JSON', 'Map', 'Math', 'Number', 'Object', 'String'],
  modulePathIgnorePatterns: ['<rootDir>/dist'],
};

module.exports = {
  // Integration tests wait much of the time, so two cores carry four. A long fault trial needs both to itself.
  maxWorkers: process.env.npm_lifecycle_event === 'test:faults' ? 1 : 4,
  testSequencer: '<rootDir>/test/rig/slowest-first.js',
  testTimeout: 240_000,
  projects: [
    { ...common, displayName: 'unit', testMatch: ['<rootDir>/test/unit/**/*.test.ts'] },
    {
      ...common,
      displayName: 'integration',
      testMatch: ['<rootDir>/test/{integration,faults}/**/*.test.ts'],
      globalSetup: '<rootDir>/test/rig/global-setup.ts',
      globalTeardown: '<rootDir>/test/rig/global-teardown.ts',
    },
  ],
};
