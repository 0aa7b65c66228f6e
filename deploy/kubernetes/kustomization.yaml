apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - server.yaml
  - proxy.yaml
  - ../haproxy
images:
  # Set newName to where you pushed the image.
  - name: lamina-server
    newTag: 0.2.0
