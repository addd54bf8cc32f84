#include "client/cli/windows/job.hpp"

#include <array>
#include <utility>

#include "common/base/text.hpp"
#include "common/base/windows/command_line.hpp"

namespace leasehold::client {
namespace {

constexpr UINT exit_terminated = 143;  // as on Linux

// The command as it was typed after "--". Programs split their lines by different rules, cmd.exe
// above all, so quoting the words anew could change what they mean.
std::wstring typed_line(const std::vector<std::string>& command) {
  const std::wstring whole = GetCommandLineW();
  for (size_t gap = whole.find_first_of(L" \t"); gap != std::wstring::npos;
       gap = whole.find_first_of(L" \t", gap + 1)) {
    if (arguments_in(L"program" + whole.substr(gap)) == command) {
      return whole.substr(whole.find_first_not_of(L" \t", gap));
    }
  }
  return {};
}

void call_ntdll(const char* name, const OwnedHandle& process) {
  if (auto* const function = function_in<LONG WINAPI(HANDLE)>(L"ntdll.dll", name)) {
    function(process.get());
  }
}

}  // namespace

Result<Job> Job::start(const std::vector<std::string>& command,
                       const std::map<std::string, std::string>& variables, bool is_tied,
                       bool covers_tree) {
  for (const auto& [name, value] : variables) {
    SetEnvironmentVariableW(to_wide(name).c_str(), to_wide(value).c_str());
  }
  Job job;
  job.covers_tree_ = covers_tree;
  job.job_ = own(CreateJobObjectW(nullptr, nullptr));
  job.tie(is_tied);
  std::wstring line = typed_line(command);
  STARTUPINFOW startup{};
  GetStartupInfoW(&startup);
  PROCESS_INFORMATION made{};
  // Suspended, so that it starts nothing before it is in the job.
  if (CreateProcessW(nullptr, line.data(), nullptr, nullptr, TRUE, CREATE_SUSPENDED, nullptr,
                     nullptr, &startup, &made) == 0) {
    const DWORD error = GetLastError();
    return fail(
        error == ERROR_FILE_NOT_FOUND || error == ERROR_PATH_NOT_FOUND ? "not_found" : "cannot_run",
        "cannot run {}: {}", printable(command.front()), windows_error_text(error));
  }
  job.process_ = own(made.hProcess);
  const OwnedHandle thread = own(made.hThread);
  if (AssignProcessToJobObject(job.job_.get(), made.hProcess) == 0 && covers_tree) {
    const std::string cause = windows_error_text();
    TerminateProcess(made.hProcess, exit_terminated);
    return fail("cannot_run", "cannot put {} in a job: {}", printable(command.front()), cause);
  }
  ResumeThread(thread.get());
  return job;
}

void Job::tie(bool is_tied) const {
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits{};
  // Without --tree, a program that asks to leave its job is not made to fail.
  limits.BasicLimitInformation.LimitFlags = (is_tied ? JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE : 0) |
                                            (covers_tree_ ? 0 : JOB_OBJECT_LIMIT_BREAKAWAY_OK);
  SetInformationJobObject(job_.get(), JobObjectExtendedLimitInformation, &limits, sizeof limits);
}

std::vector<DWORD> Job::members() const {
  // Two counts in the first word, and then the ids.
  std::vector<ULONG_PTR> buffer(16 * 1024);
  QueryInformationJobObject(job_.get(), JobObjectBasicProcessIdList, buffer.data(),
                            static_cast<DWORD>(buffer.size() * sizeof buffer.front()), nullptr);
  const auto listed = static_cast<ptrdiff_t>(buffer.front() >> 32);
  return {buffer.begin() + 1, buffer.begin() + 1 + listed};
}

std::vector<DWORD> Job::covered() const {
  return covers_tree_ ? members() : std::vector{GetProcessId(process_.get())};
}

void Job::pause() const {
  // One may start another first, so this is repeated until nobody is new.
  for (size_t before = SIZE_MAX; std::exchange(before, paused_.size()) != paused_.size();) {
    for (const DWORD id : covered()) {
      if (!paused_.contains(id)) {
        call_ntdll("NtSuspendProcess",
                   paused_[id] = own(OpenProcess(PROCESS_SUSPEND_RESUME, FALSE, id)));
      }
    }
  }
}

void Job::resume() const {
  for (const auto& [id, process] : std::exchange(paused_, {})) {
    call_ntdll("NtResumeProcess", process);
  }
}

void Job::terminate() const {
  covers_tree_ ? TerminateJobObject(job_.get(), exit_terminated)
               : TerminateProcess(process_.get(), exit_terminated);
}

std::vector<std::string> Job::uncovered() const {
  std::vector<std::string> others;
  for (const DWORD id : covers_tree_ ? std::vector<DWORD>() : members()) {
    std::array<wchar_t, 1024> file{};
    DWORD size = file.size();
    const OwnedHandle process = own(OpenProcess(PROCESS_QUERY_LIMITED_INFORMATION, FALSE, id));
    QueryFullProcessImageNameW(process.get(), 0, file.data(), &size);
    const std::string path = from_wide(file.data());
    if (id != GetProcessId(process_.get())) {
      others.push_back(fmt::format("{} ({})", printable(path.substr(path.rfind('\\') + 1)), id));
    }
  }
  return others;
}

std::optional<int> Job::ending(Milliseconds patience) const {
  const auto wait = static_cast<DWORD>(patience.count());
  if (WaitForSingleObject(process_.get(), wait) != WAIT_OBJECT_0) {
    return std::nullopt;
  }
  for (const DWORD id : covers_tree_ ? members() : std::vector<DWORD>()) {
    if (id != GetProcessId(process_.get())) {
      Sleep(wait);
      return std::nullopt;
    }
  }
  DWORD code = 0;
  GetExitCodeProcess(process_.get(), &code);
  return static_cast<int>(code);
}

}  // namespace leasehold::client
