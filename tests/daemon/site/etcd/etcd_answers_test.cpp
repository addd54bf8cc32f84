#include "daemon/site/etcd/etcd_answers.hpp"

#include "tests/support/helpers.hpp"

namespace leasehold::testing {
namespace {

TEST(EtcdAnswers, AreRefusalsOnlyWhereEtcdSaysThatNothingWasDone) {
  struct Case {
    int status;
    std::string body;
    std::string code;
    std::string text;
  };
  const std::vector<Case> cases{
      {403, R"({"error":"etcdserver: no","message":"etcdserver: no","code":7})", "etcd_denied",
       "etcdserver: no"},
      {400, R"({"code":3,"message":"etcdserver: request is too large"})", "etcd_refused",
       "too large"},
      {429, R"({"code":8,"message":"etcdserver: mvcc: database space exceeded"})", "etcd_full",
       "exceeded"},
      {429, R"({"code":8,"message":"etcdserver: too many requests"})", "unreachable", "requests"},
      {412, R"({"code":9,"message":"etcdserver: authentication is not enabled"})", "etcd_open",
       "enabled"},
      {400, R"({"code":9,"message":"etcdserver: rpc not supported for learner"})", "unreachable",
       "learner"},
      {408, R"({"error":"context canceled","code":1})", "unreachable", "context canceled"},
      {499, R"({"code":1,"message":"context canceled"})", "unreachable", "context canceled"},
      {200, R"({"error":{"grpc_code":14,"message":"etcdserver: no leader"}})", "unreachable",
       "no leader"},
      {401, R"({"error":{"code":16,"message":"etcdserver: invalid auth token"}})", "etcd_sign_in",
       "token"},
      {404, "404 page not found\n", "unreachable", "not found"},
      {200, "[]", "unreachable", "[]"}};
  for (const auto& [status, body, code, text] : cases) {
    const auto read = site::read_etcd_answer({.status = status, .body = body});
    ASSERT_EQ(code_of(read), code) << body;
    EXPECT_THAT(read.error().message, ::testing::EndsWith(text));
  }
}

}  // namespace
}  // namespace leasehold::testing
