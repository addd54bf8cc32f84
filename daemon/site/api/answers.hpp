#pragma once

#include <functional>

#include "common/http/server/router.hpp"
#include "daemon/site/appliance/appliance.hpp"

// What the site's routes share.
namespace leasehold::site {

// A refusal, with the status that its code has in the protocol.
http::Response refuse(const Error& error, Json more = Json::object());

// The same, and a `standby` also names the cluster's leader.
http::Response refuse_at(Appliance& appliance, const Error& error);

using SiteHandler =
    std::function<Result<http::Response>(const std::shared_ptr<Site>&, const http::Request&)>;

// A handler that needs the site. Its errors become refusals.
http::Handler with_site(Appliance& appliance, SiteHandler handler);

// The body as a JSON object; an empty body is an empty one.
Result<Json> json_body(const http::Request& request);

// A whole number in the query.
Result<int64_t> number_parameter(const http::Request& request, const std::string& name,
                                 int64_t fallback, int64_t most);

Json warnings_to_json(const std::vector<protocol::Warning>& warnings);

}  // namespace leasehold::site
