package lowdim.cli;

import java.util.Iterator;
import lowdim.internal.core.methods.Methods;

/** The names of all compression methods, for picocli to list in a flag's help. */
final class MethodNames implements Iterable<String> {
  @Override
  public Iterator<String> iterator() {
    return Methods.names().iterator();
  }
}
