#include "client/connection.h"

namespace noma {

void AddCredentialFlags(Command& command, ConnectionOptions& options) {
  command.Section("Credentials")
      .Add("--tls", options.tls, "Use TLS with the system's CAs; any other --tls flag implies TLS")
      .Add("--tls-ca", options.tls_ca, "PEM certificate of the CA that signed the server's")
      .Add("--tls-cert", options.tls_cert, "Our PEM certificate, for mutual TLS")
      .Add("--tls-key", options.tls_key, "Its PEM private key")
      .Add("--tls-server-name", options.tls_server_name,
           "The name in the server's certificate, if not its address")
      .Add("--token-file", options.token_file, "File that holds our bearer token");
}

}  // namespace noma
