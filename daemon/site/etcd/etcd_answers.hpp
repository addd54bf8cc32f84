#pragma once

#include "common/base/json.hpp"
#include "common/http/client.hpp"

// What the answers of etcd's JSON gateway mean, from release 3.4 on.
namespace leasehold::site {

// The body of an answer that is a success. Otherwise the code is one of these:
//
//   unreachable     The outcome is unknown, or this endpoint cannot serve. Try the next.
//   etcd_sign_in    It needs a new token.
//   etcd_open       It was asked for a token, and its authentication is off.
//   etcd_denied     The user lacks the right.
//   etcd_full       It is out of space. The write that filled it may have been made.
//   etcd_revision   The revision has been compacted, or is still to come.
//   etcd_refused    Any other refusal.
Result<Json> read_etcd_answer(const http::Answer& answer);

// The value of a metric that has no labels; 0 if there is none.
double gauge_in(std::string_view metrics, std::string_view name);

}  // namespace leasehold::site
