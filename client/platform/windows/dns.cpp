#include "client/platform/dns.hpp"

#include <winsock2.h>

// After winsock2.h, which they need.
#include <iphlpapi.h>
#include <windns.h>

#include <algorithm>

#include "client/platform/condition.hpp"
#include "client/platform/thread.hpp"
#include "client/platform/windows/registry.hpp"
#include "common/base/text.hpp"

namespace leasehold::client {
namespace {

using Question = ServiceLookup::Question;

std::vector<std::string> domains_of_connections() {
  std::vector<IP_ADAPTER_ADDRESSES> buffer(64);
  const auto read = [&] {
    auto size = static_cast<ULONG>(buffer.size() * sizeof buffer.front());
    const ULONG status = GetAdaptersAddresses(
        AF_UNSPEC, GAA_FLAG_SKIP_ANYCAST | GAA_FLAG_SKIP_MULTICAST, nullptr, buffer.data(), &size);
    buffer.resize(std::max(buffer.size(), size / sizeof buffer.front() + 1));
    return status;
  };
  const ULONG first = read();
  const bool is_read = (first == ERROR_BUFFER_OVERFLOW ? read() : first) == ERROR_SUCCESS;
  std::vector<std::string> domains;
  for (const auto* each = is_read ? buffer.data() : nullptr; each != nullptr; each = each->Next) {
    if (each->OperStatus == IfOperStatusUp && each->DnsSuffix != nullptr) {
      domains.push_back(from_wide(each->DnsSuffix));
    }
  }
  return domains;
}

// As Windows picks them for a bare host name: a list that is set, or else the machine's own domain
// and those of its connections.
std::vector<std::string> search_domains() {
  for (const wchar_t* key : {LR"(SOFTWARE\Policies\Microsoft\Windows NT\DNSClient)",
                             LR"(SYSTEM\CurrentControlSet\Services\Tcpip\Parameters)"}) {
    if (const std::string list = machine_setting(key, L"SearchList"); !trim(list).empty()) {
      const std::string with_commas = replace_all(list, " ", ",");
      const auto parts = split(with_commas, ',');
      return {parts.begin(), parts.end()};
    }
  }
  std::array<wchar_t, 256> own{};
  DWORD size = own.size();
  GetComputerNameExW(ComputerNameDnsDomain, own.data(), &size);
  std::vector<std::string> domains = domains_of_connections();
  domains.insert(domains.begin(), from_wide(own.data()));
  return domains;
}

Question answered(Question question) {
  DNS_RECORDW* first = nullptr;
  const DNS_STATUS status = DnsQuery_W(to_wide(question.name + ".").c_str(), DNS_TYPE_SRV,
                                       DNS_QUERY_STANDARD, nullptr, &first, nullptr);
  for (const DNS_RECORDW* each = first; each != nullptr; each = each->pNext) {
    if (each->wType == DNS_TYPE_SRV) {
      const auto& record = each->Data.SRV;
      question.records.push_back(
          {from_wide(record.pNameTarget), record.wPort, record.wPriority, record.wWeight});
    }
  }
  DnsRecordListFree(first, DnsFreeRecordList);
  const bool is_answered =
      status == 0 || status == DNS_ERROR_RCODE_NAME_ERROR || status == DNS_INFO_NO_RECORDS;
  question.failure = is_answered ? "" : windows_error_text(status);
  question.is_open = false;
  return question;
}

// DnsQuery has no deadline, so each question has a thread, which may outlive this.
class ThreadedLookup final : public ServiceLookup {
 public:
  Status ask(const std::string& name) {
    const std::lock_guard lock(board_->mutex);
    if (std::ranges::count(board_->questions, name, &Question::name) > 0) {
      return {};
    }
    board_->questions.push_back({name});
    return start_thread([board = board_, name] {
      Question done = answered({name});
      const std::lock_guard again(board->mutex);
      *std::ranges::find(board->questions, name, &Question::name) = std::move(done);
      board->changed.notify_all();
    });
  }

  std::vector<Question> look() override {
    Condition::Lock lock(board_->mutex);
    if (std::ranges::any_of(board_->questions, &Question::is_open)) {
      board_->changed.wait_for(lock, Milliseconds(50));
    }
    return board_->questions;
  }

 private:
  struct Board {
    std::mutex mutex;
    Condition changed;
    std::vector<Question> questions;
  };

  std::shared_ptr<Board> board_ = std::make_shared<Board>();
};

}  // namespace

Result<std::unique_ptr<ServiceLookup>> ServiceLookup::start(const std::string& service) {
  auto lookup = std::make_unique<ThreadedLookup>();
  for (const std::string& domain : search_domains()) {
    if (const size_t last = domain.find_last_not_of('.'); last != std::string::npos) {
      LEASEHOLD_CHECK(lookup->ask(fmt::format("{}.{}", service, domain.substr(0, last + 1))));
    }
  }
  return std::unique_ptr<ServiceLookup>(std::move(lookup));
}

}  // namespace leasehold::client
