"""The .nupkg, installed by NuGet. Programs are built as for .NET Framework, and run by Mono."""

from harness import ROOT, run

# What NuGet adds to a project in Visual Studio. Mono's own assemblies stand in for the reference
# assemblies, which only the large mono-devel has.
PROJECT = """<Project DefaultTargets="Build" ToolsVersion="4.0"
    xmlns="http://schemas.microsoft.com/developer/msbuild/2003">
  <PropertyGroup>
    <OutputType>Exe</OutputType><AssemblyName>App</AssemblyName><OutputPath>bin</OutputPath>
    <TargetFrameworkVersion>v4.5</TargetFrameworkVersion>
    <NoCompilerStandardLib>false</NoCompilerStandardLib>
  </PropertyGroup>
  <ItemGroup><Compile Include="App.cs"/>{references}</ItemGroup>
  <Import Project="$(MSBuildToolsPath)/Microsoft.CSharp.targets"/>
  {imports}
</Project>"""
REFERENCE = '<Reference Include="{0.stem}"><HintPath>{0}</HintPath></Reference>'


class Installation:
    def __init__(self, sources, folder):
        """`sources` has the folder of each package, by its id."""
        self.packages = folder / "packages"
        self.env = {}
        home = {name: folder for name in ("HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME")}
        for name, source in sources.items():
            options = ["-Source", source, "-OutputDirectory", self.packages]
            run("nuget", "install", name, *options, "-Prerelease", "-NonInteractive", env=home)

    def example(self, code, folder):
        references = map(REFERENCE.format, self.packages.glob("*/lib/net462/*.dll"))
        imports = map('<Import Project="{}"/>'.format, self.packages.glob("*/build/net462/*"))
        project = PROJECT.format(references="".join(references), imports="".join(imports))
        (folder / "App.cs").write_text(code)
        (folder / "App.csproj").write_text(project)
        done = run("xbuild", "/verbosity:quiet", folder / "App.csproj", status=None)
        assert done.returncode == 0, done.stdout + done.stderr
        return ["mono", folder / "bin/App.exe"]


def install(packages, folder):
    dotnet = Installation({"leasehold": packages.resolve()}, folder)
    dotnet.driver = dotnet.example((ROOT / "tests/bindings/drivers/Driver.cs").read_text(), folder)
    return dotnet
