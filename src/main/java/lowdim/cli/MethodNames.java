package lowdim.cli;

import java.util.Iterator;
import lowdim.internal.core.methods.Methods;

/** The names that a flag's help lists. */
final class MethodNames implements Iterable<String> {
  @Override
  public Iterator<String> iterator() {
    return Methods.names().iterator();
  }
}
