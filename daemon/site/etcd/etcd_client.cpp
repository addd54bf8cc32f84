#include "daemon/site/etcd/etcd_client.hpp"

#include "common/base/encoding.hpp"
#include "common/base/text.hpp"
#include "common/http/url.hpp"
#include "daemon/site/etcd/etcd_answers.hpp"

namespace leasehold::site {
namespace {

// The gateway writes 64-bit numbers as strings, and leaves out zeros.
int64_t gateway_number(Fields fields, std::string_view name) {
  return parse_integer(fields.text_or(name)).value_or(0);
}

std::string gateway_bytes(Fields& fields, std::string_view name) {
  return from_base64(fields.text_or(name)).value_or("");
}

}  // namespace

EtcdClient::EtcdClient(EtcdOptions options, Milliseconds timeout)
    : options_(std::move(options)),
      http_({.connect_timeout = std::min<Milliseconds>(timeout, Seconds(1)),
             .timeout = timeout,
             .max_answer_bytes = 512 * 1024 * 1024,
             .ca_file = options_.ca_file,
             .certificate_file = options_.certificate_file,
             .key_file = options_.key_file,
             .keeps_certificates = true}) {}

Result<Json> EtcdClient::post(std::string_view path, const std::string& body) {
  // A member that has lost its own leader then says so at once, and the next endpoint is tried.
  http::Headers headers{{"Grpc-Metadata-hasleader", "true"}};
  if (token_ && !token_->empty()) {
    headers.emplace_back("Authorization", *token_);
  }
  LEASEHOLD_TRY(answer, http_.send({"POST", http::join_url(options_.endpoints.at(endpoint_), path),
                                    std::move(headers), body}));
  if (!answer.certificates.empty()) {
    certificates_ = answer.certificates;
  }
  return read_etcd_answer(answer);
}

// With a user set before etcd's authentication is on, that can be turned on without a stop.
Status EtcdClient::sign_in() {
  if (options_.user.empty() || token_) {
    return {};
  }
  const auto answer =
      post("/v3/auth/authenticate",
           Json::object({{"name", options_.user}, {"password", options_.password}}).dump());
  if (!answer && answer.error().code != "etcd_open") {
    return answer.error();
  }
  token_ = answer ? Fields(*answer).text_or("token") : "";
  return {};
}

Result<Json> EtcdClient::call(std::string_view path, const Json& body) {
  const std::string text = body.dump();
  const auto attempt = [&]() -> Result<Json> {
    LEASEHOLD_CHECK(sign_in());
    return post(path, text);
  };
  for (size_t tries_left = options_.endpoints.size() - 1;; --tries_left) {
    auto answer = attempt();
    // A token lapses after some minutes, and at each of a run of changes to users or roles.
    for (int renewals = 0;
         renewals < 3 && !answer && token_ && answer.error().code == "etcd_sign_in"; ++renewals) {
      token_.reset();
      answer = attempt();
    }
    if (answer || answer.error().code != "unreachable") {
      return answer;
    }
    endpoint_ = (endpoint_ + 1) % options_.endpoints.size();
    if (tries_left == 0) {
      return answer;
    }
  }
}

Json EtcdClient::range_to_json(const KeyRange& range) const {
  Json result = Json::object({{"key", to_base64(options_.prefix + "/" + range.first)}});
  if (!range.end.empty()) {
    result.set("range_end", to_base64(options_.prefix + "/" + range.end));
  }
  return result;
}

Result<EtcdOutcome> EtcdClient::transact(const EtcdTransaction& transaction) {
  Json conditions = Json::array();
  for (const auto& [key, revision] : transaction.created_at) {
    conditions.push(std::move(range_to_json({key})
                                  .set("target", "CREATE")
                                  .set("create_revision", std::to_string(revision))));
  }
  for (const auto& [key, value] : transaction.has_value) {
    conditions.push(
        std::move(range_to_json({key}).set("target", "VALUE").set("value", to_base64(value))));
  }
  Json success = Json::array();
  Json failure = Json::array();
  for (const KeyRange& range : transaction.erases) {
    success.push(Json::object({{"request_delete_range", range_to_json(range)}}));
  }
  for (const auto& [key, value, lease] : transaction.puts) {
    Json put = range_to_json({key});
    put.set("value", to_base64(value));
    if (lease != 0) {
      put.set("lease", std::to_string(lease));
    }
    success.push(Json::object({{"request_put", std::move(put)}}));
  }
  for (const auto& [range, limit, keys_only] : transaction.reads) {
    const Json read = Json::object(
        {{"request_range",
          range_to_json(range).set("limit", std::to_string(limit)).set("keys_only", keys_only)}});
    success.push(read);
    failure.push(read);
  }
  LEASEHOLD_TRY(answer, call("/v3/kv/txn", Json::object({{"compare", std::move(conditions)},
                                                         {"success", std::move(success)},
                                                         {"failure", std::move(failure)}})));
  Fields fields(answer);
  EtcdOutcome outcome{fields.flag_or("succeeded", false),
                      gateway_number(fields.object("header"), "revision")};
  for (Fields& response : fields.objects("responses")) {
    if (!response.has("response_range")) {
      continue;
    }
    auto& found = outcome.reads.emplace_back();
    for (Fields& item : response.object("response_range").objects("kvs")) {
      found.push_back({gateway_bytes(item, "key").erase(0, options_.prefix.size() + 1),
                       gateway_bytes(item, "value"), gateway_number(item, "create_revision"),
                       gateway_number(item, "mod_revision"), gateway_number(item, "lease")});
    }
  }
  if (outcome.reads.size() != transaction.reads.size()) {
    return fail("unreachable", "the answer is not that of etcd's v3 gateway");
  }
  return outcome;
}

Status EtcdClient::for_each(KeyRange range, int64_t page_size,
                            const std::function<void(const KeyValue&)>& visit) {
  for (;;) {
    LEASEHOLD_TRY(outcome, transact({.reads = {{range, page_size}}}));
    const std::vector<KeyValue>& page = outcome.reads.front();
    for (const KeyValue& item : page) {
      visit(item);
    }
    if (std::ssize(page) < page_size) {
      return {};
    }
    range.first = page.back().key + '\0';
  }
}

Result<int64_t> EtcdClient::grant_lease(Seconds lifetime) {
  LEASEHOLD_TRY(answer, call("/v3/lease/grant", Json::object({{"TTL", lifetime}})));
  return gateway_number(Fields(answer), "ID");
}

Result<Seconds> EtcdClient::renew_lease(int64_t lease) {
  LEASEHOLD_TRY(answer, call("/v3/lease/keepalive", Json::object({{"ID", std::to_string(lease)}})));
  return Seconds(std::max<int64_t>(gateway_number(Fields(answer).object("result"), "TTL"), 0));
}

Status EtcdClient::revoke_lease(int64_t lease) {
  const auto answer = call("/v3/lease/revoke", Json::object({{"ID", std::to_string(lease)}}));
  // After a refusal it has lapsed already, or soon will.
  return answer || answer.error().code != "unreachable" ? Status() : answer.error();
}

Status EtcdClient::compact(int64_t revision) {
  const auto answer =
      call("/v3/kv/compaction", Json::object({{"revision", std::to_string(revision)}}));
  return answer || answer.error().code == "etcd_revision" ? Status() : answer.error();
}

Result<std::set<std::string>> EtcdClient::alarms() {
  LEASEHOLD_TRY(answer, call("/v3/maintenance/alarm", Json::object({{"action", "GET"}})));
  std::set<std::string> names;
  for (Fields& alarm : Fields(answer).objects("alarms")) {
    names.insert(printable(alarm.text_or("alarm", "NONE")));
  }
  names.erase("NONE");
  return names;
}

bool EtcdClient::is_full() {
  const auto outcome = transact({.created_at = {{"none", 0}, {"none", 1}}, .puts = {{"none", ""}}});
  return !outcome && outcome.error().code == "etcd_full";
}

Result<std::string> EtcdClient::metrics() {
  LEASEHOLD_TRY(answer,
                http_.send({.url = http::join_url(options_.endpoints.at(endpoint_), "/metrics")}));
  if (answer.status != 200) {
    return fail("unreachable", "etcd answered {} when asked for its metrics", answer.status);
  }
  return std::move(answer.body);
}

}  // namespace leasehold::site
