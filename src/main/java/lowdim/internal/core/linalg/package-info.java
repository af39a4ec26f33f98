/** Rows as points, and algorithms on small matrices. */
package lowdim.internal.core.linalg;
