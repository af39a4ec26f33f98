/**
 * The first layer: the mathematics, on arrays and without Spark or Scala. This package itself has
 * the few small tools that all layers use.
 */
package lowdim.internal.core;
