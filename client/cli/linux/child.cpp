#include "client/cli/linux/child.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <utility>

#include "client/cli/invocation.hpp"
#include "common/base/files.hpp"
#include "common/base/text.hpp"

namespace leasehold::client {
namespace {

std::vector<char*> pointers_to(std::vector<std::string>& words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) {
    pointers.push_back(word.data());
  }
  pointers.push_back(nullptr);
  return pointers;
}

std::vector<std::string> environment_with(const std::map<std::string, std::string>& variables) {
  std::vector<std::string> all;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    if (!variables.contains(std::string(split(*entry, '=').front()))) {
      all.emplace_back(*entry);
    }
  }
  for (const auto& [name, value] : variables) {
    all.push_back(fmt::format("{}={}", name, value));
  }
  return all;
}

// Much quicker than reading /proc.
bool has_children() {
  siginfo_t ignored{};
  return waitid(P_ALL, 0, &ignored, WEXITED | WNOHANG | WNOWAIT) == 0;
}

}  // namespace

Child::Child(pid_t process, bool covers_tree, std::set<pid_t> strangers)
    : process_(process),
      covers_tree_(covers_tree),
      strangers_(std::move(strangers)),
      lead_(process) {}

Result<Child> Child::start(std::vector<std::string> command,
                           const std::map<std::string, std::string>& variables,
                           const Signals& signals, Options options) {
  std::set<pid_t> strangers;
  for (const Process& each : has_children() ? descendants() : std::vector<Process>()) {
    strangers.insert(each.id);
  }
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  std::vector<std::string> environment = environment_with(variables);
  const std::vector<char*> words = pointers_to(command);
  const std::vector<char*> entries = pointers_to(environment);
  // The pipe closes at a successful exec, and otherwise carries the reason.
  std::array<int, 2> ends{-1, -1};
  const pid_t process = pipe2(ends.data(), O_CLOEXEC) == 0 ? fork() : -1;
  int cause = errno;
  const FileDescriptor reading(ends[0]);
  FileDescriptor writing(ends[1]);
  if (process == 0) {
    signals.restore();
    prctl(PR_SET_PDEATHSIG, options.is_tied ? SIGTERM : 0);
    execvpe(words.front(), words.data(), entries.data());
    cause = errno;
    _exit(write(writing.get(), &cause, sizeof cause) > 0 ? 127 : 126);
  }
  writing = FileDescriptor();
  if (process > 0 && read(reading.get(), &cause, sizeof cause) <= 0) {
    return Child(process, options.covers_tree, std::move(strangers));
  }
  if (process > 0) {
    waitpid(process, nullptr, 0);
  }
  return fail(cause == ENOENT ? "not_found" : "cannot_run", "cannot run {}: {}",
              printable(command.front()), std::generic_category().message(cause));
}

std::vector<Process> Child::covered() const {
  if (covers_tree_) {
    return descendants(strangers_);
  }
  return {{.id = process_, .group = getpgid(process_)}};
}

void Child::send(int number) const {
  // One that is being stopped may fork first, so that is repeated until nobody is new.
  std::set<pid_t> told;
  for (size_t before = SIZE_MAX; told.size() != before && (told.empty() || number == SIGSTOP);) {
    before = told.size();
    for (const Process& each : covered()) {
      if (told.insert(each.id).second && (number != SIGSTOP || !each.is_stopped)) {
        kill(each.id, number);
      }
    }
  }
}

void Child::pass_on(const siginfo_t& signal) {
  const int number = signal.si_signo;
  const bool from_keyboard_or_window =
      number == SIGINT || number == SIGQUIT || number == SIGTSTP || number == SIGWINCH;
  // A hangup goes to a session's leader alone.
  const bool to_whole_group =
      from_keyboard_or_window || (number == SIGHUP && getsid(0) != getpid());
  if (number == SIGCHLD || (signal.si_pid == process_ && !status_)) {
    return;
  }
  if (signal.si_code == SI_KERNEL && (number == SIGINT || number == SIGQUIT)) {
    // A shell's background jobs ignore these two.
    if (has_explained_) {
      return send(SIGTERM);
    }
    interrupted_at_ = interrupted_at_.value_or(std::chrono::steady_clock::now());
  }
  for (const Process& each : covered()) {
    const bool has_it = signal.si_code == SI_KERNEL && to_whole_group && each.group == getpgrp();
    if (!has_it && each.id != signal.si_pid) {
      kill(each.id, number);
    }
  }
}

std::optional<int> Child::ending() {
  bool has_reaped = false;
  int status = 0;
  for (pid_t id = 0; (id = waitpid(-1, &status, WNOHANG | WUNTRACED)) > 0;) {
    if (WIFSTOPPED(status)) {
      has_job_stop_ |= id == lead_ && WSTOPSIG(status) == SIGTSTP;
      continue;
    }
    has_reaped = true;
    strangers_.erase(id);
    status_ = id == process_ && !status_ ? status : status_;
  }
  if (!status_ || !covers_tree_) {
    return status_;
  }
  if (interrupted_at_ && std::chrono::steady_clock::now() - *interrupted_at_ > Seconds(1) &&
      !has_reaped && !std::exchange(has_explained_, true)) {
    say(fmt::format("the command has ended, but {} ({}) runs on; Ctrl-C now sends SIGTERM",
                    process_with(lead_).value_or(Process()).name, lead_));
  }
  // Every descendant is below a child of this process, so the last to end is reaped here.
  if (!has_reaped) {
    return std::nullopt;
  }
  const std::vector<Process> left = covered();
  if (left.empty()) {
    return status_;
  }
  lead_ = left.front().id;
  return std::nullopt;
}

bool Child::take_job_stop() { return std::exchange(has_job_stop_, false); }

std::vector<std::string> Child::uncovered() const {
  std::vector<std::string> others;
  for (const Process& each :
       !covers_tree_ && has_children() ? descendants(strangers_) : std::vector<Process>()) {
    if (each.id != process_ && !each.is_zombie) {
      others.push_back(fmt::format("{} ({})", each.name, each.id));
    }
  }
  return others;
}

}  // namespace leasehold::client
