package lowdim.internal.ml.stage;

import lowdim.internal.core.maps.RowMap;

/** Opens a model's map to tests in other packages. */
public final class FittedMaps {
  private FittedMaps() {}

  public static RowMap of(ProjectionModel<?> model) {
    return model.fitted.map();
  }
}
