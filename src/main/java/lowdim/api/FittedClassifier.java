package lowdim.api;

/** A fitted classifier. */
public interface FittedClassifier extends FittedModel {
  /** The labels in ascending order, which is the order of the scores. */
  double[] classes();

  /** The number of distinct labels. */
  int numClasses();

  /** The width of the rows that the model takes. */
  int numFeatures();
}
