// The floor for start-up time. Plain CommonJS, like the built executable, so that no loader adds to it.
const server = require("node:net").createServer((socket) => socket.on("data", () => socket.write("+PONG\r\n")));
server.listen(0, "127.0.0.1", () =>
  process.stdout.write(`Ready to accept connections port=${server.address().port}\n`),
);
