package lowdim.api;

/** A fitted projection that keeps some of the features. */
public interface FeatureSelection extends InvertibleProjection {
  /** The indices of the kept features, from 0, ascending. Output t is the t-th of them. */
  int[] selectedFeatures();

  /**
   * The names of the kept features, from the metadata of the column that was fitted on. A feature
   * without a name is called after its column and index, as in {@code features_12}.
   */
  String[] selectedNames();
}
