import type { Paper } from './paper.js';

export const PAPERS: Record<string, () => Promise<{ paper: Paper }>> = {
  satsiou: () => import('./satsiou/index.js'),
  guo: () => import('./guo/index.js'),
  venkatramani: () => import('./venkatramani/paper.js'),
  eager: () => import('./eager/paper.js'),
  hung: () => import('./hung/index.js'),
};
