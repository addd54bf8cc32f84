#pragma once

#include <curl/curl.h>

#include <string>
#include <string_view>

// What HTTP and SMTP share of libcurl. Only this part knows libcurl's releases apart.
namespace leasehold::http {

// Starts libcurl, once. False if it cannot.
bool start_curl();

// Sets what every transfer needs: no signals, TLS 1.2 or later, and trust in the system's CAs and
// in those of `ca_file`, if that is not empty.
void prepare_transfer(CURL* curl, const std::string& ca_file);

long number_info(CURL* curl, CURLINFO info);

void allow_only_smtp(CURL* curl);

// To add to the cause of a failure: that this system has no CA certificates, if that may be why.
std::string_view missing_ca_note(CURLcode code, const std::string& ca_file);

}  // namespace leasehold::http
