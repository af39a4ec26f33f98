package lowdim.internal.ml.svm;

/**
 * Finds a step towards the minimum of sum(shortfall^2) + penalty |w|^2. As long as the same rows
 * are active, that problem is a ridge regression, and the step to its solution is Newton's.
 */
interface StepFinder {
  /** What a pass must gather for {@link #step}. */
  Aggregator.Request<ActiveRows> request(double label, double[] plane);

  /** The change of the plane, given the answer to the last request. */
  double[] step(ActiveRows answer, double[] plane, double penalty);
}
