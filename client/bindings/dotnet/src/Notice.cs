namespace Leasehold
{
/// <summary>A warning, or the reason for a failure.</summary>
public sealed class Notice
{
    internal Notice(string code, string message)
    {
        Code = code;
        Message = message;
    }

    /// <summary>Stable, and meant for programs.</summary>
    public string Code { get; }

    /// <summary>For the user.</summary>
    public string Message { get; }

    /// <summary>The code and the message.</summary>
    public override string ToString() => Code + ": " + Message;
}
}
