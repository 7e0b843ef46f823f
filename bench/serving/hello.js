const http = require("node:http");

const server = http.createServer((request, response) => {
  const body = JSON.stringify({ message: "Hello, World!", path: request.url });
  response.writeHead(200, { "content-type": "application/json", "content-length": Buffer.byteLength(body) });
  response.end(body);
});
// As long as axol keeps an idle connection.
server.keepAliveTimeout = 120_000;
server.listen(0, "127.0.0.1", () => console.log(String(server.address().port)));
