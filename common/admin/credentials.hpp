#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/base/json.hpp"

namespace leasehold::admin {

struct Token {
  std::string id;  // public
  std::string name;
  bool read_only = false;
  Time created_at;

  [[nodiscard]] Json to_json() const;
};

struct NewToken {
  Token token;
  std::string secret;  // shown once
};

// Sign-in codes and API tokens, in the folder `admin` of a state folder. Each is one small file
// named by the hash of its secret, so any process that may write there can make or withdraw one,
// and a running daemon sees that at once. Safe from any thread.
class Credentials {
 public:
  static constexpr Minutes code_lifetime{15};

  Credentials(const std::string& state_folder, const Clock& clock)
      : state_folder_(state_folder), folder_(state_folder + "/admin"), clock_(clock) {}

  // A code that signs `name` in, once.
  [[nodiscard]] Result<std::string> mint_code(const std::string& name) const;
  // The name, to the first who brings a code that is still good.
  [[nodiscard]] std::optional<std::string> redeem_code(std::string_view code) const;

  [[nodiscard]] Result<NewToken> create_token(const std::string& name, bool read_only) const;
  [[nodiscard]] std::optional<Token> find_token(std::string_view secret) const;
  // Oldest first.
  [[nodiscard]] Result<std::vector<Token>> tokens() const;
  [[nodiscard]] Result<Token> revoke_token(const std::string& id_or_name) const;

 private:
  [[nodiscard]] std::string file_for(std::string_view kind, std::string_view secret) const;
  [[nodiscard]] Result<std::vector<std::string>> files_of(std::string_view kind) const;
  [[nodiscard]] Status write(const std::string& file, const Json& contents) const;

  std::string state_folder_;
  std::string folder_;
  const Clock& clock_;
};

// The code is in the fragment, so no proxy logs it and no link preview uses it up.
std::string sign_in_link(std::string_view base_url, std::string_view code);

}  // namespace leasehold::admin
