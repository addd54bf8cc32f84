#include "common/base/named.hpp"

#include <gtest/gtest.h>

namespace leasehold {
namespace {

TEST(Named, CommandsFoldersAndPortsFollowTheBuild) {
  EXPECT_EQ(
      with_names("run 'leasehold-cloud init'; see /etc/leasehold/leasehold.toml", "acme", 7470),
      "run 'acme-cloud init'; see /etc/acme/acme.toml");
  EXPECT_EQ(with_names("dpkg -i leasehold_*.deb", "acme", 7470), "dpkg -i acme_*.deb");
  EXPECT_EQ(with_names("_leasehold._tcp.example.com", "acme", 7470), "_acme._tcp.example.com");
  EXPECT_EQ(with_names("ports 7468 and 7469", "acme", 7470), "ports 7470 and 7471");
}

TEST(Named, TheProductItsFunctionsAndItsVariablesKeepTheirNames) {
  const std::string text = "Leasehold: leasehold_set, LEASEHOLD_SERVER, _leasehold";
  EXPECT_EQ(with_names(text, "acme", 7470), text);
}

TEST(Named, NothingIsReplacedTwice) {
  EXPECT_EQ(with_names("leasehold 7468 7469", "leasehold-7468", 7469), "leasehold-7468 7469 7470");
}

}  // namespace
}  // namespace leasehold
