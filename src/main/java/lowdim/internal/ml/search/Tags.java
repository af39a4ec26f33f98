package lowdim.internal.ml.search;

import java.io.Serializable;

/** Gives a row's tag from a cell. Javadoc 17 would fail on it inside {@link RowColumns}. */
public interface Tags extends Serializable {
  Object of(Object cell);
}
