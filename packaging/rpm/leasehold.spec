# ./dev package fills in the words between at signs, and puts the result in the source package.

# The build makes source paths relative, which would leave a debugsource package empty.
%undefine _debugsource_packages

Name:           leasehold
Version:        @VERSION@
Release:        1%{?dist}
Summary:        On-premises server for floating software licenses
License:        @LICENSE@
Source0:        leasehold-%{version}.tar.gz
Source1:        leasehold.sysusers
Source2:        leasehold-cloud.sysusers

BuildRequires:  asio-devel
BuildRequires:  cli11-devel
BuildRequires:  cmake >= 3.22
BuildRequires:  cpp-httplib-devel
BuildRequires:  expat-devel
BuildRequires:  fmt-devel
BuildRequires:  gcc-c++ >= 12
BuildRequires:  json-devel >= 3.11
BuildRequires:  libcurl-devel
BuildRequires:  ninja-build
BuildRequires:  openssl-devel >= 1:3.0
BuildRequires:  pkgconf-pkg-config
BuildRequires:  spdlog-devel
BuildRequires:  sqlite-devel
BuildRequires:  sqlitecpp-devel
BuildRequires:  systemd-devel
BuildRequires:  systemd-rpm-macros
BuildRequires:  tomlplusplus-devel

Requires:       ca-certificates
Requires(pre):  systemd
%{?systemd_requires}

%description
Leasehold lends the seats of a vendor's licenses to the applications on a
local network. It keeps serving while the vendor cannot be reached, and a site
with no connection at all exchanges files instead.

This package holds the service that runs at the customer's site.

%package cloud
Summary:        Vendor service that issues Leasehold licenses
Requires:       ca-certificates
Requires(pre):  systemd
%{?systemd_requires}

%description cloud
The service that the software vendor runs. It issues, changes and revokes
licenses, and answers the customers' sites.

%package seat
Summary:        Run a program on a seat from a Leasehold license server
Requires:       ca-certificates

%description seat
The command that takes a seat, keeps it while a program runs, and gives it
back. It also borrows seats for work away from the network.

%package -n libleasehold
Summary:        Client library for the Leasehold license server
Requires:       ca-certificates

%description -n libleasehold
The library with which an application takes a seat, verifies it and keeps it.

%package -n libleasehold-devel
Summary:        Development files for the Leasehold client library
Requires:       libleasehold%{?_isa} = %{version}-%{release}

%description -n libleasehold-devel
The C and C++ headers, and the files for pkg-config and CMake.

%prep
%autosetup
chmod -R a-x+X client/examples

%build
%cmake -G Ninja -C packaging/vendor/settings.cmake %{?cmake_options} \
  -DLEASEHOLD_TESTS=OFF -DLEASEHOLD_UNIT_DIR=%{_unitdir}
%cmake_build

%install
%cmake_install
install -D -p -m 644 -t %{buildroot}%{_sysconfdir}/leasehold packaging/config/*.toml
install -d %{buildroot}%{_presetdir}
for name in leasehold leasehold-cloud; do
  echo "enable $name.service" > %{buildroot}%{_presetdir}/80-$name.preset
done

%check
for name in leasehold leasehold-cloud leasehold-seat; do
  test "$(%{buildroot}%{_bindir}/$name --version)" = "$name %{version}"
done

%pre
%sysusers_create_package leasehold %{SOURCE1}

%pre cloud
%sysusers_create_package leasehold-cloud %{SOURCE2}

%post
%systemd_post leasehold.service
if [ $1 -eq 1 ] && [ -d /run/systemd/system ] && systemctl -q is-enabled leasehold; then
  systemctl daemon-reload && systemctl start leasehold || :
fi

%post cloud
%systemd_post leasehold-cloud.service
if [ $1 -eq 1 ] && [ -d /run/systemd/system ] && systemctl -q is-enabled leasehold-cloud; then
  systemctl daemon-reload && systemctl start leasehold-cloud || :
fi

%preun
%systemd_preun leasehold.service

%preun cloud
%systemd_preun leasehold-cloud.service

%postun
%systemd_postun_with_restart leasehold.service

%postun cloud
%systemd_postun_with_restart leasehold-cloud.service

%ldconfig_scriptlets -n libleasehold

%files
# The state folders are systemd's to make. No package owns them, so erasing one keeps its state.
%license packaging/vendor/copyright packaging/vendor/third-party-notices
%doc docs/*
%dir %{_sysconfdir}/leasehold
%config(noreplace) %attr(0640,root,leasehold) %{_sysconfdir}/leasehold/leasehold.toml
%{_bindir}/leasehold
%{_datadir}/bash-completion/completions/leasehold
%{_mandir}/man1/leasehold.1*
%{_presetdir}/80-leasehold.preset
%{_sysusersdir}/leasehold.conf
%{_unitdir}/leasehold.service

%files cloud
%license packaging/vendor/copyright packaging/vendor/third-party-notices
%doc docs/*
%dir %{_sysconfdir}/leasehold
%config(noreplace) %attr(0640,root,leasehold-cloud) %{_sysconfdir}/leasehold/cloud.toml
%{_bindir}/leasehold-cloud
%{_datadir}/bash-completion/completions/leasehold-cloud
%{_mandir}/man1/leasehold-cloud.1*
%{_presetdir}/80-leasehold-cloud.preset
%{_sysusersdir}/leasehold-cloud.conf
%{_unitdir}/leasehold-cloud.service

%files seat
%license packaging/vendor/copyright packaging/vendor/third-party-notices
%dir %{_sysconfdir}/leasehold
%config(noreplace) %{_sysconfdir}/leasehold/client.toml
%{_bindir}/leasehold-seat
%{_datadir}/bash-completion/completions/leasehold-seat
%{_mandir}/man1/leasehold-seat.1*

%files -n libleasehold
%license packaging/vendor/copyright packaging/vendor/third-party-notices
%{_libdir}/libleasehold.so.1{,.*}

%files -n libleasehold-devel
%doc docs/*.md client/examples
%{_includedir}/leasehold/
%{_libdir}/cmake/leasehold/
%{_libdir}/libleasehold.so
%{_libdir}/pkgconfig/leasehold.pc

%changelog
* @DAY@ @MAINTAINER@ - @VERSION@-1
- Leasehold @VERSION@.
