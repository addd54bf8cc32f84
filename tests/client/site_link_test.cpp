#include "client/core/site_link.hpp"

#include "tests/support/helpers.hpp"

namespace leasehold::client {
namespace {

TEST(Server, IsReadInEachSpellingThatAdminsUse) {
  for (const auto& [typed, meant] : std::map<std::string, std::string>{
           {"licenses", "http://licenses:7468"},
           {" licenses:80 ", "http://licenses:80"},
           {"27000@licenses", "http://licenses:27000"},
           {"[::1]", "http://[::1]:7468"},
           {"[::1]:9", "http://[::1]:9"},
           {"HTTPS://licenses.example.com/", "https://licenses.example.com"},
           {"https://proxy.example.com/leasehold/", "https://proxy.example.com/leasehold"}}) {
    EXPECT_EQ(*parse_server(typed), meant);
  }
}

TEST(Server, AWrongOneIsRefusedWithoutRepeatingIt) {
  for (const char* typed : {"", "ftp://a", "http://", "a b", "http://me:hunter2@a", "a:port"}) {
    EXPECT_EQ(testing::code_of(parse_server(typed)), "config") << typed;
    EXPECT_THAT(testing::message_of(parse_server(typed)), Not(testing::HasSubstr("hunter2")));
  }
}

TEST(Leader, IsNeverReachedByAWeakerSchemeThanWasConfigured) {
  const Preferences plain{.servers = {"http://a:7468"}};
  const Preferences secure{.servers = {"http://a:7468", "https://b:7468"}};
  EXPECT_EQ(SiteLink(plain, system_clock()).leader_address("http://c:1"), "http://c:1");
  const SiteLink link(secure, system_clock());
  EXPECT_EQ(link.leader_address("http://c:1"), "https://c:1");
  EXPECT_EQ(link.leader_address("HTTP://c:1"), "https://c:1");
  for (const char* unusable : {"", "c", "ftp://c", "http://me@c"}) {
    EXPECT_EQ(link.leader_address(unusable), "");
  }
}

}  // namespace
}  // namespace leasehold::client
