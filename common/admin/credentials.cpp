#include "common/admin/credentials.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "common/base/encoding.hpp"
#include "common/base/files.hpp"
#include "common/base/text.hpp"
#include "common/crypto/digest.hpp"
#include "common/http/url.hpp"

namespace leasehold::admin {
namespace {

constexpr std::string_view token_prefix = "lht_";

Json read_credential(const std::string& file) {
  const auto text = read_file(file, 4096);
  auto parsed = text ? Json::parse(*text) : text.error();
  return parsed ? std::move(*parsed) : Json::object();
}

std::optional<Token> read_token(const std::string& file) {
  const Json stored = read_credential(file);
  Fields fields(stored);
  Token token{fields.text("id"), fields.text("name"), fields.flag_or("read_only", true),
              fields.time("created_at")};
  return fields.status() ? std::optional(std::move(token)) : std::nullopt;
}

// Setting the clock back does not keep a code alive either.
std::optional<std::string> name_in_live_code(const std::string& file, Time now) {
  const Json stored = read_credential(file);
  Fields fields(stored);
  std::string name = fields.text("name");
  const Seconds age = std::chrono::abs(now - fields.time("created_at"));
  return fields.status() && age <= Credentials::code_lifetime ? std::optional(std::move(name))
                                                              : std::nullopt;
}

}  // namespace

Json Token::to_json() const {
  return Json::object(
      {{"id", id}, {"name", name}, {"read_only", read_only}, {"created_at", created_at}});
}

std::string Credentials::file_for(std::string_view kind, std::string_view secret) const {
  return fmt::format("{}/{}.{}", folder_, to_hex(crypto::sha256(secret)), kind);
}

Result<std::vector<std::string>> Credentials::files_of(std::string_view kind) const {
  std::vector<std::string> files;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder_, error)) {
    if (entry.path().extension() == fmt::format(".{}", kind)) {
      files.push_back(entry.path().string());
    }
  }
  if (error && (error != std::errc::no_such_file_or_directory || !file_exists(state_folder_))) {
    return fail("file", "cannot read {}: {}", folder_, error.message());
  }
  return files;
}

Status Credentials::write(const std::string& file, const Json& contents) const {
  struct stat state {};
  if (stat(state_folder_.c_str(), &state) != 0) {
    return fail("file", "cannot use the state folder {}: {}", state_folder_, system_error_text());
  }
  LEASEHOLD_CHECK(make_private_folder(folder_));
  // The folder that root makes must be usable by the service.
  if (geteuid() == 0 && lchown(folder_.c_str(), state.st_uid, state.st_gid) != 0) {
    return fail("file", "cannot hand over {}: {}", folder_, system_error_text());
  }
  return write_file(file, contents.dump(), private_file);
}

Result<std::string> Credentials::mint_code(const std::string& name) const {
  LEASEHOLD_TRY(earlier, files_of("code"));
  for (const std::string& file : earlier) {
    if (!name_in_live_code(file, clock_.now())) {
      unlink(file.c_str());
    }
  }
  std::string code = crypto::random_token();
  LEASEHOLD_CHECK(write(file_for("code", code),
                        Json::object({{"name", printable(name.substr(0, max_name_bytes))},
                                      {"created_at", clock_.now()}})));
  return code;
}

std::optional<std::string> Credentials::redeem_code(std::string_view code) const {
  const std::string file = file_for("code", code);
  auto name = name_in_live_code(file, clock_.now());
  // Of two who race, only one can remove the file.
  return unlink(file.c_str()) == 0 ? name : std::nullopt;
}

Result<NewToken> Credentials::create_token(const std::string& name, bool read_only) const {
  if (trim(name).empty() || name.size() > max_name_bytes || printable(name) != name) {
    return fail("usage", "a token's name must be 1 to {} bytes of plain text", max_name_bytes);
  }
  LEASEHOLD_TRY(existing, tokens());
  if (std::ranges::find(existing, name, &Token::name) != existing.end()) {
    return fail("exists", "there is a token named '{}'; revoke it, or choose another name", name);
  }
  NewToken made{{crypto::random_id("tok"), name, read_only, clock_.now()},
                std::string(token_prefix) + to_hex(crypto::random_bytes(24))};
  LEASEHOLD_CHECK(write(file_for("token", made.secret), made.token.to_json()));
  return made;
}

std::optional<Token> Credentials::find_token(std::string_view secret) const {
  return secret.starts_with(token_prefix) ? read_token(file_for("token", secret)) : std::nullopt;
}

Result<std::vector<Token>> Credentials::tokens() const {
  LEASEHOLD_TRY(files, files_of("token"));
  std::vector<Token> all;
  for (const std::string& file : files) {
    if (auto token = read_token(file)) {
      all.push_back(std::move(*token));
    }
  }
  std::ranges::sort(all, {},
                    [](const Token& token) { return std::tie(token.created_at, token.name); });
  return all;
}

Result<Token> Credentials::revoke_token(const std::string& id_or_name) const {
  LEASEHOLD_TRY(files, files_of("token"));
  for (const std::string& file : files) {
    if (auto token = read_token(file);
        token && (token->id == id_or_name || token->name == id_or_name)) {
      // Moving it first makes the revocation durable.
      LEASEHOLD_CHECK(move_file(file, file + ".revoked"));
      unlink((file + ".revoked").c_str());
      return std::move(*token);
    }
  }
  return fail("not_found", "there is no token with that id or name; 'tokens' lists them");
}

std::string sign_in_link(std::string_view base_url, std::string_view code) {
  return http::join_url(base_url, fmt::format("/#/sign-in/{}", code));
}

}  // namespace leasehold::admin
