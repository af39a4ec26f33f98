package lowdim.internal.ml.search;

import java.io.Serializable;

/**
 * Turns a column's value into a row's tag. It is a top-level type because Javadoc 17 would fail on
 * it inside {@link RowColumns}.
 */
public interface Tags extends Serializable {
  Object of(Object cell);
}
