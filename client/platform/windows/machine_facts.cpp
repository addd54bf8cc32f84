#include "client/platform/machine_facts.hpp"

#include "client/platform/windows/registry.hpp"
#include "common/base/named.hpp"
#include "common/base/system.hpp"
#include "common/base/text.hpp"

namespace leasehold::client {

std::string read_machine_id(const std::string& /*root*/) {
  return to_lower(trim(machine_setting(LR"(SOFTWARE\Microsoft\Cryptography)", L"MachineGuid")));
}

std::string read_boot_id(const std::string& /*root*/) {
  return machine_setting(
      LR"(SYSTEM\CurrentControlSet\Control\Session Manager\Memory Management\PrefetchParameters)",
      L"BootId");
}

Account present_account() {
  std::array<wchar_t, 257> buffer{};
  DWORD size = buffer.size();
  GetUserNameW(buffer.data(), &size);
  const std::string name = from_wide(buffer.data());
  return {name, name.empty() || name == "SYSTEM" || name == "ContainerAdministrator" ||
                    name == "ContainerUser"};
}

std::string system_name() {
  // GetVersionEx tells an app only of the versions that its manifest names.
  OSVERSIONINFOW version{sizeof version};
  if (auto* const read = function_in<LONG WINAPI(OSVERSIONINFOW*)>(L"ntdll.dll", "RtlGetVersion")) {
    read(&version);
  }
  return fmt::format("Windows {}.{}.{} x86_64", version.dwMajorVersion, version.dwMinorVersion,
                     version.dwBuildNumber);
}

std::string config_file(std::string_view name) {
  const std::string folder = environment_variable("ProgramData");
  return named(R"({}\leasehold\{})", folder.empty() ? R"(C:\ProgramData)" : folder, name);
}

std::string default_state_folder() {
  const std::string folder = environment_variable("LOCALAPPDATA");
  return folder.empty() ? folder : named(R"({}\leasehold)", folder);
}

}  // namespace leasehold::client
