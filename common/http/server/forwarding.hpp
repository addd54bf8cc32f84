#pragma once

#include <vector>

#include "common/base/network.hpp"
#include "common/http/server/message.hpp"

namespace leasehold::http {

// Fills `client` and `is_private`. X-Forwarded-For and X-Forwarded-Proto count only when the
// socket's other end is one of the `proxies`.
Peer identify_client(Peer peer, const Headers& headers, const std::vector<Network>& proxies);

}  // namespace leasehold::http
