package lowdim.internal.evaluation.plan;

import lowdim.bounds.Bound;

/** Every squared distance among the rows within 1 +- epsilon, but with probability delta. */
public record Goal(long rows, double epsilon, double delta) {
  public long k(Bound bound) {
    return bound.k(rows, epsilon, delta);
  }
}
