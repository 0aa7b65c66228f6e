# Kustomize reads only files below a kustomization, so the shared configuration has its own.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
configMapGenerator:
  - name: lamina-proxy
    files:
      - haproxy.cfg
