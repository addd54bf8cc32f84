using System;
using System.Runtime.InteropServices;

namespace Leasehold
{
/// <summary>What Mono needs on Linux, and no other runtime does.</summary>
internal static class MonoOnLinux
{
    private static readonly bool IsRunning =
        Type.GetType("Mono.Runtime") != null && Environment.OSVersion.Platform == PlatformID.Unix;

    /// <summary>Mono sets up the terminal to watch for Ctrl-C, which stops such a job.</summary>
    internal static bool IsBackgroundJob => IsRunning && tcgetpgrp(0) != getpgrp();

    [DllImport("libc.so.6")]
    private static extern int tcgetpgrp(int descriptor);

    [DllImport("libc.so.6")]
    private static extern int getpgrp();
}
}
