/**
 * The linear SVM. {@code SvmTrainer} drives a {@code Descent} for each class. A {@code StepFinder}
 * gives it a step, a {@code LineSearch} the step's length, and a {@code DualPoint} the proof that
 * it is done.
 */
package lowdim.internal.ml.svm;
