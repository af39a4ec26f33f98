/**
 * The linear SVM. {@code SvmTrainer} drives a {@code Descent} for each class. A {@code StepFinder}
 * gives it a step, a {@code LineSearch} the step's length, and a {@code DualPoint} the proof that
 * it has converged.
 *
 * <p>A <em>plane</em> is the weights w followed by the intercept b. A row's <em>shortfall</em> is
 * its hinge loss, max(0, 1 - y (w.x + b)), and the row is <em>active</em> if that is above zero.
 */
package lowdim.internal.ml.svm;
