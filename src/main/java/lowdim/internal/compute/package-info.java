/** The inner loops on arrays, behind one interface with a SIMD and a plain version. No Spark. */
package lowdim.internal.compute;
