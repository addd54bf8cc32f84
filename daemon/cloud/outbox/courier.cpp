#include "daemon/cloud/outbox/courier.hpp"

#include "common/http/client.hpp"
#include "common/service/log.hpp"

namespace leasehold::cloud {

void deliver_due_items(Cloud& cloud,
                       const std::map<std::string, Delivery, std::less<>>& deliveries) {
  constexpr int64_t items_a_round = 8;
  constexpr Seconds first_pause{10};
  const auto items =
      cloud.read([](Work& work) { return due_items(work.database, work.now, items_a_round); });
  for (const OutboxItem& item : items) {
    const Delivery& delivery = deliveries.at(item.kind);
    const Status status = delivery.attempt(item);
    const std::string error = status ? "" : status.error().message;
    if (!status) {
      log::warning("outbox.failed", "{} {} failed: {}", item.kind, item.id, error);
    }
    cloud
        .write({},
               [&](Work& work) {
                 if (status || item.attempts + 1 >= delivery.max_attempts) {
                   finish_item(work.database, item.id, error, work.now);
                 } else {
                   retry_item(work.database, item.id, error,
                              work.now + first_pause * (int64_t{1} << item.attempts));
                 }
                 return Status();
               })
        .or_throw();
  }
}

Delivery nudge_delivery() {
  const auto attempt = [](const OutboxItem& item) -> Status {
    http::Client client(
        {.timeout = Seconds(5), .max_answer_bytes = 4096, .proxy_from_environment = true});
    LEASEHOLD_TRY(answer, client.send({.method = "POST", .url = item.payload, .body = "{}"}));
    return answer.status / 100 == 2 ? Status()
                                    : fail("refused", "the site answered {}", answer.status);
  };
  // By the time these are used up, the site's own poll has come round.
  return {attempt, 7};
}

}  // namespace leasehold::cloud
