package lowdim.internal.ml.duplicates;

import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import lowdim.internal.core.search.Nearest;
import org.apache.commons.collections4.IteratorUtils;
import scala.Tuple2;

/** Connected components in memory, by union-find. The nodes are ids, and a root is the smallest. */
final class UnionFind {
  /** Roots are absent. */
  private final Map<Object, Object> parents = new HashMap<>();

  /** The {@link #links} of these edges. */
  static Iterator<Tuple2<Object, Object>> of(Iterator<Tuple2<Object, Object>> edges) {
    UnionFind forest = new UnionFind();
    edges.forEachRemaining(edge -> forest.connect(edge._1(), edge._2()));
    return forest.links();
  }

  static Object smaller(Object id, Object other) {
    return Nearest.compareTags(id, other) <= 0 ? id : other;
  }

  private void connect(Object node, Object other) {
    Object a = root(node);
    Object b = root(other);
    int order = Nearest.compareTags(a, b);
    if (order != 0) {
      parents.put(order < 0 ? b : a, order < 0 ? a : b);
    }
  }

  private Object root(Object node) {
    Object root = node;
    for (Object parent = parents.get(root); parent != null; parent = parents.get(root)) {
      root = parent;
    }
    for (Object step = node; !step.equals(root); ) {
      step = parents.put(step, root);
    }
    return root;
  }

  /**
   * Each node but a root, and its root. That does not depend on the order of the edges, so a task
   * that is run again gives the same.
   */
  private Iterator<Tuple2<Object, Object>> links() {
    return IteratorUtils.transformedIterator(
        parents.keySet().iterator(), node -> new Tuple2<>(node, root(node)));
  }
}
