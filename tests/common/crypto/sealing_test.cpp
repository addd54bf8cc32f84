#include "common/crypto/sealing.hpp"

#include "common/base/encoding.hpp"
#include "tests/support/helpers.hpp"

namespace leasehold::crypto {
namespace {

TEST(Sealing, OpensOnlyWithItsKeyAndContextAndUnchanged) {
  using leasehold::testing::code_of;
  const std::string key(sealing_key_bytes, 'k');
  const std::string sealed = seal(key, "secret", "here");
  EXPECT_EQ(*unseal(key, sealed, "here"), "secret");
  EXPECT_NE(seal(key, "secret", "here"), sealed);
  EXPECT_EQ(code_of(unseal(key, sealed, "there")), "damaged");
  EXPECT_EQ(code_of(unseal(std::string(sealing_key_bytes, 'x'), sealed, "here")), "damaged");
  const std::string bytes = from_base64(sealed).value_or("");
  for (size_t index = 0; index < bytes.size(); ++index) {
    std::string changed = bytes;
    changed[index] ^= 1;
    EXPECT_EQ(code_of(unseal(key, to_base64(changed), "here")), "damaged");
    EXPECT_EQ(code_of(unseal(key, to_base64(bytes.substr(0, index)), "here")), "damaged");
  }
}

}  // namespace
}  // namespace leasehold::crypto
