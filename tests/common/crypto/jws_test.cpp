#include "common/crypto/jws.hpp"

#include "common/base/encoding.hpp"
#include "common/base/text.hpp"
#include "tests/support/documents.hpp"
#include "tests/support/helpers.hpp"

namespace leasehold::testing {
namespace {

using crypto::Jws;
using crypto::PrivateKey;
using crypto::PublicKey;

std::string sample_token(const PrivateKey& key) {
  return crypto::JwsSigner(key, "test").sign(Json::object({{"seats", 5}}));
}

bool token_verifies(const std::string& token, const PublicKey& key) {
  const auto parsed = Jws::parse(token);
  return parsed && parsed->verify(key);
}

TEST(JwsTokens, VerifyWithTheKeyInEveryForm) {
  for (const auto algorithm : {crypto::Algorithm::es256, crypto::Algorithm::rs256}) {
    const PrivateKey key = PrivateKey::generate(algorithm);
    const std::string token = sample_token(*PrivateKey::from_pem(key.pem()));
    EXPECT_TRUE(token_verifies(token, *PublicKey::from_pem(key.public_key().pem())));
    EXPECT_TRUE(token_verifies(token, *PublicKey::from_jwk(key.public_key().jwk())));
    EXPECT_FALSE(token_verifies(token, new_key().public_key()));
  }
}

// One signature in 128 has a leading zero byte in r or s.
TEST(JwsTokens, ShortNumbersInASignatureArePadded) {
  const PrivateKey key = new_key();
  for (int round = 0; round < 1000; ++round) {
    ASSERT_TRUE(token_verifies(sample_token(key), key.public_key()));
  }
}

TEST(JwsTokens, NoCharacterCanBeChanged) {
  const PrivateKey key = new_key();
  const std::string token = sample_token(key);
  for (size_t index = 0; index < token.size(); ++index) {
    std::string changed = token;
    changed[index] = changed[index] == 'A' ? 'B' : 'A';
    EXPECT_FALSE(token_verifies(changed, key.public_key())) << index;
  }
}

TEST(JwsTokens, NoneAndHs256AreRefused) {
  const PublicKey key = new_key().public_key();
  const std::string payload = "." + to_base64url("{}");
  const std::string hs256 = to_base64url(R"({"alg":"HS256"})") + payload;
  EXPECT_EQ(code_of(Jws::parse(to_base64url(R"({"alg":"none"})") + payload + ".")), "malformed");
  EXPECT_EQ(code_of(Jws::parse(hs256 + "." + to_base64url(crypto::hmac_sha256(key.pem(), hs256)))),
            "malformed");
}

TEST(JwsTokens, TheHeaderCannotChooseAnotherAlgorithm) {
  const PrivateKey key = new_key();
  const std::string input = to_base64url(R"({"alg":"RS256"})") + "." + to_base64url("{}");
  EXPECT_FALSE(token_verifies(input + "." + to_base64url(key.sign(input)), key.public_key()));
}

TEST(Keys, AnEncryptedKeyNeedsItsPassphrase) {
  const PrivateKey key = new_key();
  const std::string pem = key.pem("right");
  EXPECT_EQ(code_of(PrivateKey::from_pem(pem)), "passphrase");
  EXPECT_EQ(code_of(PrivateKey::from_pem(pem, "wrong")), "passphrase");
  EXPECT_EQ(PrivateKey::from_pem(pem, "right")->public_key().id(), key.public_key().id());
}

TEST(Keys, APublicKeySurvivesMailAndAPrivateOneIsNamed) {
  const PrivateKey key = new_key();
  const std::string quoted = "Here:\r\n> " + replace_all(key.public_key().pem(), "\n", "\r\n> ");
  EXPECT_EQ(PublicKey::from_pem(quoted)->id(), key.public_key().id());
  EXPECT_THAT(message_of(PublicKey::from_pem(key.pem())), HasSubstr("private"));
}

TEST(Keys, APointOffTheCurveIsRefused) {
  Json jwk = new_key().public_key().jwk();
  jwk.set("y", to_base64url(std::string(32, 'y')));
  EXPECT_EQ(code_of(PublicKey::from_jwk(jwk)), "bad_key");
}

}  // namespace
}  // namespace leasehold::testing
