package lowdim.internal.evaluation.plan;

import lowdim.bounds.Bound;

/**
 * The guarantee that a plan aims for: every squared distance among the rows changes by a factor
 * within 1 +- epsilon, except with probability delta.
 */
public record Goal(long rows, double epsilon, double delta) {
  public long k(Bound bound) {
    return bound.k(rows, epsilon, delta);
  }
}
