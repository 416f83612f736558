// Bearer tokens and roles.
#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/cells/owners.h"

namespace noma {

// What a call needs. An operator may make any call, and any role may make a viewer's.
enum class Role { kOperator, kRan, kAgent, kViewer };

class Access {
 public:
  // Lets everybody do everything.
  Access() = default;

  // Each line is "ROLE NAME TOKEN"; '#' starts a comment line. No error ever quotes the file.
  static StatusOr<Access> FromFile(const std::filesystem::path& path);

  // `authorization` is the value of that metadata.
  StatusOr<AgentName> Check(std::optional<std::string_view> authorization, Role needed) const;

 private:
  using Digest = std::array<unsigned char, 32>;
  struct Token {
    Digest digest;
    Role role;
    std::string name;
  };

  static Digest DigestOf(std::string_view token);
  Status AddLine(const std::vector<std::string>& fields);
  const Token* Find(std::string_view token) const;

  std::vector<Token> tokens_;
};

}  // namespace noma
