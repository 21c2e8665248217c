// Preloaded, this makes a program take its pipes for a terminal.
for (const stream of [process.stdout, process.stderr]) Object.assign(stream, { isTTY: true, columns: 120 });
