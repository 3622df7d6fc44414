namespace Wrs.Sampling.Sample;

/// <summary>An edge in the sample, by the slots of its nodes.</summary>
internal struct SampledEdge(int source, int target, float covariance)
{
    public int Source = source;
    public int Target = target;

    /// <summary>What a later triangle over this edge shares with those already found: see <see cref="Estimation.TriangleTally"/>.</summary>
    public float Covariance = covariance;
}
