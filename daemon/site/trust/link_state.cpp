#include "daemon/site/trust/link_state.hpp"

namespace leasehold::site {

LinkState LinkState::read(Fields fields) {
  return *fields.finish(
      LinkState{fields.integer_or("counter", 0, 0, INT64_MAX / 2), fields.text_or("nonce"),
                Milliseconds(fields.integer_or("running_at_request_ms", 0)),
                fields.integer_or("unpaired_at_counter", 0), fields.text_or("cloud_url")});
}

Json LinkState::to_json() const {
  return Json::object({{"counter", counter},
                       {"nonce", nonce},
                       {"running_at_request_ms", running_at_request.count()},
                       {"unpaired_at_counter", unpaired_at_counter},
                       {"cloud_url", cloud_url}});
}

}  // namespace leasehold::site
